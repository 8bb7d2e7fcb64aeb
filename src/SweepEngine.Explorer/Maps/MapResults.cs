using System.Runtime.InteropServices;
using SweepEngine.Analyses.Results;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;

namespace SweepEngine.Explorer.Maps;

/// <summary>
/// The points of a map so far, in the order that they came, as one part that pictures can read. It keeps its arrays
/// from one position of the sliders to the next. A thread that reads them holds <see cref="Gate"/>.
/// </summary>
internal sealed class MapResults : ITables
{
    private readonly HeldTable[] held;
    private readonly int[] rows;
    private readonly int width;
    private double[]? position;

    public MapResults(MapEngine engine)
    {
        Engine = engine;
        width = (int)engine.X.Count;
        rows = new int[engine.X.Count * engine.Y.Count];
        held = [.. engine.Analysis.Tables.Select((table, index) => new HeldTable(table, index > 0, Labels))];
        Tables = Array.ConvertAll(held, table => table.Stored);
    }

    public Lock Gate { get; } = new();

    public MapEngine Engine { get; }

    public IReadOnlyList<StoredTable> Tables { get; }

    public LabelCodes Labels { get; } = new();

    public int Count => held[0].Count;

    /// <summary>How many numbers it holds.</summary>
    public long Values => held.Sum(table => (long)table.Count * table.Columns.Length);

    /// <summary>The row of each cell's point, or -1.</summary>
    public ReadOnlySpan<int> Rows => rows;

    public long FirstPoint(int part) => 0;

    public ColumnBatch Read(StoredTable table, int part, IReadOnlyList<StoredColumn> columns, ColumnBatch? spent = null)
    {
        var source = Array.Find(held, one => one.Stored.Name == table.Name)!;
        var all = source.Stored.Columns.ToList();
        return new ColumnBatch(source.Count, [.. columns.Select(column => source.Columns[all.IndexOf(column)])]);
    }

    public bool IsAt(double[] sliders) => position?.SequenceEqual(sliders) == true;

    /// <summary>
    /// The cell whose point is shown for a cell: itself, or while it has no point, the corner of the smallest block
    /// around it that has one. It is -1 if none has.
    /// </summary>
    /// <param name="x">Across, from 0.</param>
    /// <param name="y">Up, from 0.</param>
    /// <param name="stride">The side of the smallest block to try, which is a power of two.</param>
    public int ShownFor(int x, int y, int stride = 1)
    {
        for (var block = stride; block <= RequestLimits.Side; block *= 2)
        {
            var corner = (y & -block) * width + (x & -block);
            if (rows[corner] >= 0)
            {
                return corner;
            }
        }

        return -1;
    }

    /// <summary>Forgets the points.</summary>
    /// <param name="sliders">Where they stand for the next points, or null if those are not to be kept.</param>
    public void Restart(double[]? sliders)
    {
        lock (Gate)
        {
            position = sliders;
            Array.Fill(rows, -1);
            Array.ForEach(held, table => table.Count = 0);
        }
    }

    public void Add(ReadOnlySpan<int> cells, ResultRows[] results)
    {
        using var alone = Gate.EnterScope();
        var first = Count;
        for (var row = 0; row < cells.Length; row++)
        {
            rows[cells[row]] = first + row;
        }

        foreach (var (table, added) in held.Zip(results))
        {
            table.Add(added, first, rows.Length);
        }
    }

    /// <summary>
    /// One table. All but <c>points</c> end with the column <c>point</c>, which is a row of <c>points</c>.
    /// </summary>
    private sealed class HeldTable(ResultTable table, bool hasPoint, LabelCodes labels)
    {
        private readonly Dictionary<(int Column, double Code), double> codes = [];

        public StoredTable Stored { get; } =
            StoredTable.For(table.Name, hasPoint ? [.. table.Columns, AxisColumns.Point] : table.Columns, parts: 1);

        public double[][] Columns { get; } =
            [.. Enumerable.Repeat(Array.Empty<double>(), table.Columns.Count + (hasPoint ? 1 : 0))];

        public int Count { get; set; }

        public void Add(ResultRows added, int firstPoint, int cells)
        {
            for (var column = 0; column < Columns.Length; column++)
            {
                if (Columns[column].Length < Count + added.Count)
                {
                    // Each round has four times the points of the last, so `points` grows in long steps.
                    var length = Math.Max(Count + added.Count, (hasPoint ? 2 : 8) * Columns[column].Length);
                    Array.Resize(ref Columns[column], hasPoint ? length : Math.Min(length, cells));
                }

                var values = Columns[column].AsSpan(Count, added.Count);
                if (column == table.Columns.Count)
                {
                    for (var row = 0; row < values.Length; row++)
                    {
                        values[row] = firstPoint + (added.Owners?[row] ?? row);
                    }

                    continue;
                }

                added.Columns[column].AsSpan(0, added.Count).CopyTo(values);
                if (table.Columns[column].Text is { } text)
                {
                    Recode(column, values, text);
                }
            }

            Count += added.Count;
        }

        // An analysis numbers the texts of each column in its own way, and pictures want one numbering for all.
        private void Recode(int column, Span<double> values, Func<long, string> text)
        {
            while (values is [var code, ..])
            {
                var bits = MemoryMarshal.Cast<double, long>(values);
                var length = bits.IndexOfAnyExcept(bits[0]) is >= 0 and var change ? change : values.Length;
                if (!codes.TryGetValue((column, code), out var shared))
                {
                    shared = double.IsNaN(code) ? code : labels.Code(text((long)code));
                    codes[(column, code)] = shared;
                }

                values[..length].Fill(shared);
                values = values[length..];
            }
        }
    }
}
