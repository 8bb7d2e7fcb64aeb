using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Kinds;

/// <summary>The results of a picture whose every slice is one point.</summary>
internal sealed class SinglePoints(PlotSource source, Slicing slicing, IEnumerable<StoredColumn> columns) : IPointReader
{
    private readonly Dictionary<StoredColumn, double[]> values =
        columns.Distinct().ToDictionary(column => column, _ => new double[slicing.Slices.Count]);

    private readonly byte[] outcomes = new byte[slicing.Slices.Count];

    public Slicing Slicing => slicing;

    public IEnumerable<StoredColumn> Columns => values.Keys;

    public double Value(StoredColumn column, int slice) => values[column][slice];

    public PointOutcome OutcomeOf(int slice) => source.Census.Outcomes[outcomes[slice]];

    public void Add(PointRows rows) => slicing.Visit(rows, (slice, row, _) =>
    {
        outcomes[slice] = rows.Outcomes[row];
        foreach (var (column, kept) in values)
        {
            kept[slice] = rows.Values[column][row];
        }
    });

    /// <summary>Says in a panel which of its series failed.</summary>
    public void MarkFailures(Figure figure, Panel panel, int place)
    {
        foreach (var (member, name) in slicing.Series.Index())
        {
            if (OutcomeOf(place * slicing.Series.Count + member) is { IsUnsettled: true } outcome)
            {
                panel.Box(0, 1, 0, 0.03, outcome.Colour);
                var downTheMiddle = Enumerable.Range(0, 16).Select(row => new Coordinates(0.5, 0.92 - row * 0.05));
                panel.Captions.Add($"{name} failed".Trim(), downTheMiddle);
                figure.Key.Patch(outcome.Text, outcome.Colour);
            }
        }
    }

    /// <summary>
    /// Visits the rows of <c>samples</c> that belong to the slices. A batch has the point, then the columns.
    /// </summary>
    public void VisitSamples(IEnumerable<StoredColumn> wanted, Action<int, ColumnBatch, int> visit)
    {
        var table = source.Run.Table("samples")!;
        var partPoints = source.Run.Manifest.Layout.PartPoints;
        StoredColumn[] read = [table.Find("point")!, .. wanted];
        foreach (var part in slicing.Slices.Select(slice => (int)(slice.First / partPoints)).Distinct())
        {
            var batch = source.Run.ReadPart(table, part, read);
            for (var row = 0; row < batch.Count; row++)
            {
                if (slicing.SliceOf((long)batch[0][row]) is >= 0 and var slice)
                {
                    visit(slice, batch, row);
                }
            }
        }
    }
}
