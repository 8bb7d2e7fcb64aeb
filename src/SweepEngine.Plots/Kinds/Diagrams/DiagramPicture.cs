using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>
/// The bifurcation diagram of an <c>equilibrium</c> run over one range, from the tables of continuation.
/// </summary>
internal sealed class DiagramPicture(PlotSource source, PlotRequest request) : LinePicture(source, request)
{
    /// <summary>
    /// The scale spans the stable branches and the points' own equilibria. It also takes in each unstable segment that
    /// stays within this share of that span beyond it; one that goes further would flatten the rest.
    /// </summary>
    private const double Reach = 0.6;

    /// <summary>
    /// So few points off the branches are those at bifurcations or the range's ends, and are left out.
    /// </summary>
    private const int MostStrayPoints = 2;

    public override Figure Draw()
    {
        var groups = Shown();
        string[] names = [.. groups.SelectMany(group => group).Select(VariableOf).Distinct()];
        if (Request.Where is not null || !StoredDiagram.Exists(Source, Slicing, names))
        {
            return base.Draw();
        }

        var diagrams = StoredDiagram.Read(Source, Slicing, names);
        var (figure, order) = Arrange(groups.Length, Slicing, LineAspect);
        NoteOmittedVariables(figure);
        int Place(Quantity quantity) => Array.IndexOf(names, VariableOf(quantity));
        Scale ScaleOf(Quantity[] group, int index)
        {
            var labels = group.Select(quantity => Wording.Variable(Source.Study, VariableOf(quantity)));
            var heights = group.SelectMany(quantity => Heights(quantity, Place(quantity), diagrams));
            var label = LabelOf(index, string.Join(", ", labels));
            return ScaleFor(label, group.Select(quantity => quantity.Name), heights, margin: 0.06);
        }

        Scale[] scales = [.. groups.Select(ScaleOf)];
        var sharing = groups.Where(group => group.Length > 1).SelectMany(group => group).Distinct().ToList();
        foreach (var (group, slice) in order)
        {
            var panel = new Panel(Slicing.Panels[slice], X, scales[group]);
            Marks.DrawZones(figure, panel, slice, Coexistence.In(diagrams[slice], X));
            Marks.DrawStrip(figure, panel, slice);
            var lines = groups[group]
                .Select(quantity => new DiagramLines(panel, figure.Key, Look, diagrams[slice], Place(quantity)))
                .ToList();
            foreach (var (quantity, line) in groups[group].Zip(lines))
            {
                var colour = Look.Series(Math.Max(0, sharing.IndexOf(quantity)), quantity.Name, quantity.Legend);
                figure.Key.Line(sharing.Contains(quantity) ? quantity.Legend : "", new Pen(colour));

                // Where an equilibrium has no branch, as on a threshold, the points still show it.
                new SeriesLine(panel, Unbranched(quantity, slice, diagrams[slice]), Slicing.X)
                    .Draw(new Pen(colour, 2.1f), kind => Outcomes[kind].Regime, figure.Key);
                line.DrawBranches(colour);
            }

            lines.ForEach(line => line.DrawPoints());
            figure.Panels.Add(panel);
        }

        return figure;
    }

    private static string VariableOf(Quantity quantity) =>
        quantity.Column.Wanted is var name && name.EndsWith("_eq", StringComparison.Ordinal) ? name[..^3] : "";

    /// <summary>The line through the points, with gaps wherever a branch shows the same equilibrium.</summary>
    private TracePoint[] Unbranched(Quantity quantity, int slice, StoredDiagram diagram)
    {
        var spans = diagram.Segments.Where(segment => !segment.IsOfCycles)
            .Select(segment => (
                segment.Stability,
                From: segment.Vertices.Min(vertex => vertex.X),
                To: segment.Vertices.Max(vertex => vertex.X)))
            .ToList();
        bool IsDrawn(TracePoint point)
        {
            var regime = Outcomes[point.Class].Regime;
            return spans.Exists(span =>
                span.From <= point.X && point.X <= span.To && (regime == "neutral" || regime == span.Stability));
        }

        var points = TraceOf(quantity, slice).Points();
        return points.Count(point => !double.IsNaN(point.Y) && !IsDrawn(point)) <= MostStrayPoints
            ? []
            : Array.ConvertAll(points, point => IsDrawn(point) ? point with { Y = double.NaN } : point);
    }

    /// <summary>The values that a variable's scale must span.</summary>
    private IEnumerable<double> Heights(Quantity quantity, int variable, StoredDiagram[] diagrams)
    {
        IEnumerable<double> HeightsOf(BranchSegment segment) => segment.Vertices
            .Where(vertex => X.Holds(vertex.X))
            .SelectMany(vertex => new[] { vertex.Low[variable], vertex.High[variable] })
            .Where(double.IsFinite);
        var byStability = diagrams.SelectMany(diagram => diagram.Segments)
            .Where(segment => !segment.IsOfCycles || Look.Shows(Layer.Cycles))
            .ToLookup(segment => segment.IsStable);
        var atPoints = Slicing.Slices.SelectMany(slice => TraceOf(quantity, slice.Index).Points())
            .Where(point => X.Position(point.X) is >= 0 and <= 1)
            .Select(point => point.Y)
            .Where(double.IsFinite);
        double[] main = [.. byStability[true].SelectMany(HeightsOf), .. atPoints];
        if (!Look.Shows(Layer.Unstable))
        {
            return main;
        }

        var low = main.DefaultIfEmpty(double.NaN).Min();
        var high = main.DefaultIfEmpty(double.NaN).Max();
        var reach = Reach * Math.Max(high - low, 0.5 * Math.Abs(high));
        var near = byStability[false].Select(segment => HeightsOf(segment).ToArray())
            .Where(heights => !heights.Any(y => y < low - reach || y > high + reach));
        return main.Concat(near.SelectMany(heights => heights));
    }
}
