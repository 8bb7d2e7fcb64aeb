using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace SweepEngine.Input.Data;

/// <summary>A Parquet table from any writer, read one row group at a time.</summary>
internal sealed class ParquetDataFile : DataFile
{
    private readonly FileStream stream;
    private readonly string path;
    private readonly ParquetReader reader;
    private readonly IReadOnlyList<Field> fields;
    private long row;

    public ParquetDataFile(FileStream stream, string path)
    {
        this.stream = stream;
        this.path = path;
        reader = Guarded(() => ParquetReader.CreateAsync(stream).GetAwaiter().GetResult());
        fields = Guarded(() => reader.Schema.Fields);

        // pandas stores its row names in a column of this name.
        Headings = [.. fields.Select(one => one.Name == "__index_level_0__" ? "" : one.Name.Trim())];
    }

    private delegate double[] ColumnReader(ParquetRowGroupReader group, DataField field);

    public override IReadOnlyList<string> Headings { get; }

    public override Place Here => Named(row == 0 ? path : $"{path}, row {row}");

    public override bool IsText(int column) => ReaderFor(fields[column]) is null;

    public override bool HasWords(int column) =>
        fields[column] is DataField { IsArray: false } data
        && (data.ClrType == typeof(string) || data.ClrType == typeof(ReadOnlyMemory<char>));

    public override IEnumerable<double[]> Rows(int[] columns, params int[] texts)
    {
        Texts = new string[texts.Length];
        var readers = Array.ConvertAll(columns, column => ReaderFor(fields[column])
            ?? throw Here.Error($"The column '{Headings[column]}' does not hold numbers."));
        var values = new double[columns.Length];
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            var (block, words) = Guarded(() =>
            {
                using var group = reader.OpenRowGroupReader(index);
                var numbers = columns.Select((column, i) => readers[i](group, (DataField)fields[column])).ToArray();
                return (numbers, Array.ConvertAll(texts, column => Words(group, (DataField)fields[column])));
            });
            for (var at = 0; at < block[0].Length; at++)
            {
                row++;
                for (var i = 0; i < values.Length; i++)
                {
                    values[i] = double.IsInfinity(block[i][at])
                        ? throw Here.Error($"The value in column '{Headings[columns[i]]}' is not a finite number.")
                        : block[i][at];
                }

                for (var i = 0; i < texts.Length; i++)
                {
                    Texts[i] = words[i][at] ?? "";
                }

                if (HasValues(values))
                {
                    yield return values;
                }
            }
        }
    }

    public override void Dispose() => stream.Dispose();

    private static ColumnReader? ReaderFor(Field field) => TypeOf(field) switch
    {
        TypeCode.Double => Column<double>,
        TypeCode.Single => Column<float>,
        TypeCode.Decimal => Column<decimal>,
        TypeCode.Int64 => Column<long>,
        TypeCode.Int32 => Column<int>,
        TypeCode.Int16 => Column<short>,
        TypeCode.SByte => Column<sbyte>,
        TypeCode.UInt64 => Column<ulong>,
        TypeCode.UInt32 => Column<uint>,
        TypeCode.UInt16 => Column<ushort>,
        TypeCode.Byte => Column<byte>,
        _ => null,
    };

    private static TypeCode TypeOf(Field field) =>
        field is DataField { IsArray: false } data ? Type.GetTypeCode(data.ClrType) : TypeCode.Empty;

    private static double[] Column<T>(ParquetRowGroupReader group, DataField field)
        where T : struct, INumber<T>
    {
        var stored = new T[group.RowCount];
        var present = field.MaxDefinitionLevel > 0 ? new int[stored.Length] : null;
        group.ReadRawAsync(field, stored.AsMemory(), present is null ? (Memory<int>?)null : present.AsMemory(), null)
            .AsTask().GetAwaiter().GetResult();

        var values = new double[stored.Length];
        for (int at = 0, next = 0; at < values.Length; at++)
        {
            values[at] = present?[at] == 0 ? double.NaN : double.CreateChecked(stored[next++]);
        }

        return values;
    }

    private static string?[] Words(ParquetRowGroupReader group, DataField field)
    {
        var words = new string?[group.RowCount];
        group.ReadAsync(field, words.AsMemory()).AsTask().GetAwaiter().GetResult();
        return words;
    }

    /// <summary>The library has no one exception for a file that it cannot read.</summary>
    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            throw Named(path).Error(
                $"This Parquet file cannot be read. It may be cut short or damaged. ({failure.Message})");
        }
    }
}
