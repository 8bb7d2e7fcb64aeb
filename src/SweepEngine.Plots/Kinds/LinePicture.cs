using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// Results along one axis. For equilibria this is the bifurcation diagram, with unstable branches dashed.
/// </summary>
internal class LinePicture : SeriesPicture
{
    private readonly Dictionary<Quantity, Trace[]> traces = [];

    public LinePicture(PlotSource source, PlotRequest request)
        : base(source, request)
    {
        Slicing = new Slicing(source, request, source.Across(request));
        X = ScaleFor(Slicing.X!);
        Marks = new AxisMarks(source, Slicing, X, Look);
        foreach (var quantity in Shown().SelectMany(group => group))
        {
            Follow(quantity);
        }
    }

    public override IEnumerable<StoredColumn> Columns =>
        traces.Keys.Select(quantity => quantity.Column).Concat(Marks.Columns);

    protected Slicing Slicing { get; }

    protected Scale X { get; }

    protected AxisMarks Marks { get; }

    public override void Add(PointRows rows)
    {
        Marks.Add(rows);
        foreach (var (quantity, bySlice) in traces)
        {
            var values = rows.Values[quantity.Column];
            double[] factors = [.. Outcomes.Select(outcome => quantity.Covers(outcome) ? quantity.Factor : double.NaN)];
            Slicing.Visit(rows, (slice, row, x) =>
                bySlice[slice].Add(x, values[row] * factors[rows.Outcomes[row]], rows.Outcomes[row]));
        }
    }

    public override Figure Draw()
    {
        var figure = DrawLines(Slicing, X, Shown(), TraceOf, Marks.Draw);
        var regimes = traces.Keys.Select(quantity => quantity.Regime).OfType<string>();
        figure.Notes.AddRange(regimes.Select(regime => $"Drawn where the regime is {regime}."));
        return figure;
    }

    protected void Follow(Quantity quantity) => traces[quantity] = [.. Slicing.Slices.Select(_ => new Trace(X))];

    protected Trace TraceOf(Quantity quantity, int slice) => traces[quantity][slice];
}
