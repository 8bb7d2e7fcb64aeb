using System.Runtime.CompilerServices;
using SweepEngine.Analyses.Results;

namespace SweepEngine.Storage;

/// <summary>A column as it is on disk.</summary>
/// <param name="Name">Its name in the files.</param>
/// <param name="Kind">How it is stored.</param>
/// <param name="Wanted">The name it asked for, which differs from <paramref name="Name"/> after a clash.</param>
/// <param name="Axis">See <see cref="ResultColumn.Axis"/>.</param>
internal sealed record StoredColumn(string Name, ColumnKind Kind, string Wanted, string? Axis);

/// <summary>A table's folder: its columns, and how many parts it has when whole.</summary>
internal sealed record StoredTable(string Name, IReadOnlyList<StoredColumn> Columns, int Parts)
{
    private const int FewestDigits = 5;

    /// <summary>A picture of a lattice looks up thousands of columns among thousands.</summary>
    private static readonly ConditionalWeakTable<object, Dictionary<string, StoredColumn>> Results = [];

    /// <summary>Made from the whole run's points, so its parts do not line up with theirs.</summary>
    public bool Derived { get; init; }

    /// <summary>The names that the columns other than axes asked for. It is quick to search.</summary>
    public ICollection<string> ResultNames => ByWantedName.Keys;

    private Dictionary<string, StoredColumn> ByWantedName => Results.GetValue(Columns, _ =>
        Columns.Where(column => column.Axis is null).DistinctBy(one => one.Wanted).ToDictionary(one => one.Wanted));

    /// <summary>Gives the columns names that differ by more than letter case, which several readers ignore.</summary>
    public static StoredTable For(string name, IReadOnlyList<ResultColumn> columns, int parts)
    {
        var wanted = new HashSet<string>(columns.Select(column => column.Name), StringComparer.OrdinalIgnoreCase);
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var stored = new List<StoredColumn>();
        foreach (var column in columns)
        {
            var unique = column.Name;
            if (!taken.Add(unique))
            {
                // A number is added. The new name must not be one that another column asks for.
                var suffix = 2;
                do
                {
                    unique = $"{column.Name}_{suffix++}";
                }
                while (wanted.Contains(unique) || !taken.Add(unique));
            }

            stored.Add(new StoredColumn(unique, column.Kind, column.Name, column.Axis));
        }

        return new StoredTable(name, stored, parts);
    }

    /// <summary>The column with exactly this name on disk.</summary>
    public StoredColumn? Find(string name) => Columns.FirstOrDefault(column => column.Name == name);

    /// <summary>The column, other than an axis, that asked for this name.</summary>
    public StoredColumn? Result(string wanted) => ByWantedName.GetValueOrDefault(wanted);

    /// <summary>The column of a swept parameter or state, or of <see cref="AxisColumns.Cases"/>.</summary>
    public StoredColumn? Axis(string variable) => Columns.FirstOrDefault(column => column.Axis == variable);

    /// <summary>
    /// The numbers in one table have one width, so that readers which sort by name get the rows in order.
    /// </summary>
    public string PartName(int part)
    {
        var digits = Math.Max(FewestDigits, $"{Parts - 1}".Length);
        return $"part-{part.ToString($"D{digits}", null)}.parquet";
    }

    public bool HasPartNamed(string name) =>
        int.TryParse(Path.GetFileNameWithoutExtension(name).AsSpan("part-".Length), out var part)
        && part >= 0 && part < Parts && name == PartName(part);
}
