using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds.Diagrams;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>A picture of one kind. It first reads the points, together with all the others, and then makes its figure.</summary>
internal abstract class Picture(Source source, PlotRequest request) : IPointReader
{
    /// <summary>Unless asked for more, a picture shows so many of a model's variables.</summary>
    public const int DefaultVariables = 6;

    protected const float LineAspect = 0.62f;

    private PointOutcome[]? outcomes;

    public PlotRequest Request => request;

    /// <summary>Every colour and layer that a study may change is asked for here.</summary>
    public Look Look { get; } = new(request.Style);

    public virtual IEnumerable<StoredColumn> Columns => [];

    protected Source Source => source;

    protected IReadOnlyList<PointOutcome> Outcomes => outcomes ??= PointOutcome.Recoloured(source.Census.Outcomes, Look, inOrder: false);

    public static Picture For(Source source, PlotRequest request) => request.Kind switch
    {
        PlotKind.Map => new MapPicture(source, request),
        PlotKind.Bifurcation when source.Variables.Any(name => source.Run.Points.Result($"{name}_min") is not null) =>
            new EnvelopePicture(source, request),
        PlotKind.Bifurcation => new DiagramPicture(source, request),
        PlotKind.Line => new LinePicture(source, request),
        PlotKind.Time => new TimePicture(source, request),
        PlotKind.Phase => new PhasePicture(source, request),
        PlotKind.Trait => new TraitPicture(source, request),
        PlotKind.Scatter => new ScatterPicture(source, request),
        PlotKind.Bars => new BarsPicture(source, request),
        PlotKind.Patches => new PatchesPicture(source, request),
        PlotKind.Sensitivity => new SensitivityPicture(source, request),
        _ => new EffectsPicture(source, request),
    };

    public abstract void Add(PointRows rows);

    public abstract Figure Draw();

    /// <summary>What the request shows, or else the model's variables, a group to each.</summary>
    protected Quantity[][] Shown(StoredTable? table = null, bool shared = true)
    {
        var groups = request.Show.Count > 0
            ? request.Show
            : [.. source.Variables.Take(DefaultVariables).Select(name => new[] { name })];
        groups = shared && request.Overlay is null
            ? groups
            : [.. groups.SelectMany(group => group).Select(name => new[] { name })];
        return [.. groups.Select(group => group.Select(name => source.Find(name, request.Where, table)).ToArray())];
    }

    /// <summary>A scale for what the names stand for, as <c>log</c> and <c>limits</c> ask or else around the values.</summary>
    protected Scale ScaleFor(string label, IEnumerable<string> names, IEnumerable<double> values, double margin = 0.05) =>
        Limited(Scale.Around(label, values, names.Any(request.Log.Contains), margin), names);

    protected Scale ScaleFor(Dimension along) => Limited(along.Scale(request.Log.Contains(along.Name)), [along.Name]);

    protected string LabelOf(int group, string otherwise) => request.ShowLabels.ElementAtOrDefault(group) ?? otherwise;

    /// <summary>
    /// An empty figure, and the order in which to add a panel for each group of quantities in each panel of a slicing.
    /// </summary>
    protected (Figure Figure, (int Group, int Panel)[] Order) Arrange(int groups, Slicing slicing, float aspect)
    {
        var panels = slicing.Panels.Count;
        var order = Enumerable.Range(0, groups * panels).Select(index => (Group: index / panels, Panel: index % panels));
        var figure = new Figure(request.Title, ColumnsFor(groups, slicing), aspect);
        figure.Notes.AddRange(slicing.Notes);
        return (figure, [.. groups > 1 && panels > 6 ? order.OrderBy(place => place.Panel) : order]);
    }

    protected void NoteOmittedVariables(Figure figure)
    {
        var count = request.Show.Count == 0 ? source.Variables.Count() : 0;
        figure.NoteIf(count > DefaultVariables, $"Shows the first {DefaultVariables} of {count} variables.");
    }

    protected static int ColumnsFor(int groups, Slicing slicing) => (groups, slicing.Panels.Count) switch
    {
        (1, _) => slicing.Columns,
        (_, 1) => Figure.ColumnsFor(groups),
        (_, <= 6) => slicing.Panels.Count,
        _ => Math.Min(groups, 6),
    };

    private Scale Limited(Scale scale, IEnumerable<string> names) => names.FirstOrDefault(request.Limits.ContainsKey) is { } name
        ? scale with { Min = request.Limits[name].From, Max = request.Limits[name].To }
        : scale;
}
