using System.Globalization;
using DuckDB.NET.Data;

namespace SweepEngine.Tests.Support;

/// <summary>Reads results with DuckDB, which shares no code with the writer.</summary>
internal static class Duck
{
    private static readonly DuckDBConnection Database = Open();

    public static List<DuckRow> Query(string sql)
    {
        lock (Database)
        {
            using var command = Database.CreateCommand();
            command.CommandText = sql;
            using var reader = command.ExecuteReader();
            var names = Enumerable.Range(0, reader.FieldCount).Select(reader.GetName).ToList();
            var rows = new List<DuckRow>();
            while (reader.Read())
            {
                var values = names.Select((_, column) => reader.IsDBNull(column) ? null : reader.GetValue(column));
                rows.Add(new DuckRow(names, [.. values]));
            }

            return rows;
        }
    }

    /// <summary>SQL for a table of a results folder.</summary>
    public static string Table(string folder, string table = "points") =>
        Quote(Path.Combine(folder, table, "*.parquet"));

    public static string Quote(string text) => $"'{text.Replace("'", "''")}'";

    private static DuckDBConnection Open()
    {
        var connection = new DuckDBConnection("Data Source=:memory:");
        connection.Open();
        return connection;
    }
}

/// <summary>A row of a query. Names are matched exactly, letter case included.</summary>
internal sealed class DuckRow(List<string> names, object?[] values)
{
    public IReadOnlyList<string> Names => names;

    public IReadOnlyList<object?> Values => values;

    /// <summary>A number, which must not be null.</summary>
    public double this[string name] => Value(name) switch
    {
        null => throw new InvalidOperationException($"{name} is null in {this}."),
        System.Numerics.BigInteger sum => (double)sum,
        var value => Convert.ToDouble(value, CultureInfo.InvariantCulture),
    };

    public object? Value(string name) => names.IndexOf(name) is >= 0 and var column
        ? values[column]
        : throw new KeyNotFoundException($"There is no column {name} in {this}.");

    public string? Text(string name) => (string?)Value(name);

    public bool? Flag(string name) => (bool?)Value(name);

    public bool IsNull(string name) => Value(name) is null;

    public override string ToString() =>
        string.Join(", ", names.Zip(values, (name, value) => $"{name} = {value ?? "null"}"));
}
