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
    /// <summary>In <see cref="Rows"/>: a cell without a point, and one whose point is taking long.</summary>
    private const int Absent = -1, Slow = -2;

    private readonly HeldTable[] held;
    private readonly int[] rows;
    private readonly int width;
    private double[]? position;
    private bool isPreview;

    public MapResults(MapEngine engine)
    {
        Engine = engine;
        width = (int)engine.X.Count;
        rows = new int[engine.X.Count * engine.Y.Count];
        held = [.. engine.Analysis.Tables.Select((table, index) => new HeldTable(table, index > 0, Labels))];
        Tables = Array.ConvertAll(held, table => table.Stored);
        Choices = new MapColumns(Tables[0], engine.Study);
    }

    public Lock Gate { get; } = new();

    public MapEngine Engine { get; }

    public IReadOnlyList<StoredTable> Tables { get; }

    public LabelCodes Labels { get; } = new();

    public MapColumns Choices { get; }

    /// <summary>The stride of the round under way, or of the last one.</summary>
    public int Round { get; set; } = 1;

    /// <summary>The stride of the finest round that has ended, if one has.</summary>
    public int? Finished { get; set; }

    /// <summary>The words and colours of the last picture.</summary>
    public Census? Legend { get; set; }

    public int Count => held[0].Count;

    /// <summary>How many numbers it holds.</summary>
    public long Values => held.Sum(table => (long)table.Count * table.Columns.Length);

    /// <summary>The row of each cell's point, which is negative if it has none.</summary>
    public ReadOnlySpan<int> Rows => rows;

    public long FirstPoint(int part) => 0;

    public ColumnBatch Read(StoredTable table, int part, IReadOnlyList<StoredColumn> columns, ColumnBatch? spent = null)
    {
        var source = Array.Find(held, one => one.Stored.Name == table.Name)!;
        return new ColumnBatch(source.Count, [.. columns.Select(source.ValuesOf)]);
    }

    /// <summary>Whether the points are of this position of the sliders.</summary>
    public bool IsFor(double[] sliders) => position?.SequenceEqual(sliders) == true;

    /// <summary>Whether they also are to be kept.</summary>
    public bool IsAt(double[] sliders) => !isPreview && IsFor(sliders);

    /// <summary>
    /// The cell whose point is shown for a cell: itself, or else the corner of the smallest block around it that has
    /// one, in this round or the last that ended. It is -1 if there is none. A slow point never gives way to a
    /// coarser one, since what makes it slow, such as chaos, is just what its quick neighbours lack.
    /// </summary>
    /// <param name="x">Across, from 0.</param>
    /// <param name="y">Up, from 0.</param>
    /// <param name="stride">The side of the smallest block to try, which is a power of two.</param>
    public int ShownFor(int x, int y, int stride = 1)
    {
        for (var block = stride; block <= Math.Max(Round, Finished ?? 0); block *= 2)
        {
            var corner = (y & -block) * width + (x & -block);
            if (rows[corner] != Absent)
            {
                return rows[corner] == Slow ? -1 : corner;
            }
        }

        return -1;
    }

    /// <summary>Forgets the points.</summary>
    /// <param name="sliders">Where they stand for the next points.</param>
    /// <param name="forPreview">Whether those are not to be kept.</param>
    public void Restart(double[] sliders, bool forPreview)
    {
        lock (Gate)
        {
            position = sliders;
            isPreview = forPreview;
            Finished = null;
            Legend = null;
            Array.Fill(rows, Absent);
            Array.ForEach(held, table => table.Count = 0);
        }
    }

    /// <summary>Marks those of some cells that have no point yet as taking long.</summary>
    public void MarkSlow(ReadOnlySpan<int> cells)
    {
        using var alone = Gate.EnterScope();
        foreach (var cell in cells)
        {
            rows[cell] = rows[cell] == Absent ? Slow : rows[cell];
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

        private Dictionary<StoredColumn, int> Places =>
            field ??= Stored.Columns.Index().ToDictionary(column => column.Item, column => column.Index);

        public double[] ValuesOf(StoredColumn column) => Columns[Places[column]];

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
