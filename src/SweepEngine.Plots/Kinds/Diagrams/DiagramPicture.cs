using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>The bifurcation diagram of an <c>equilibrium</c> run over one range, from the tables of continuation.</summary>
internal sealed class DiagramPicture(Source source, PlotRequest request) : LinePicture(source, request)
{
    /// <summary>The scale takes in what is unstable up to this share of its span beyond what is stable or governs.</summary>
    private const double Reach = 0.6;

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
        Scale[] scales = [.. groups.Select((group, index) => ScaleFor(
            LabelOf(index, string.Join(", ", group.Select(quantity => Wording.Variable(Source.Study, VariableOf(quantity))))),
            group.Select(quantity => quantity.Name),
            group.SelectMany(quantity => Heights(quantity, Place(quantity), diagrams)),
            margin: 0.06))];
        var sharing = groups.Where(group => group.Length > 1).SelectMany(group => group).Distinct().ToList();
        foreach (var (group, slice) in order)
        {
            var panel = new Panel(Slicing.Panels[slice], X, scales[group]);
            Marks.DrawZones(figure, panel, slice, Coexistence.In(diagrams[slice], X));
            Marks.DrawStrip(figure, panel, slice);
            var lines = groups[group].Select(
                quantity => new DiagramLines(panel, figure.Key, Look, diagrams[slice], Place(quantity))).ToList();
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
        quantity.Column.Wanted.EndsWith("_eq", StringComparison.Ordinal) ? quantity.Column.Wanted[..^"_eq".Length] : "";

    private TracePoint[] Unbranched(Quantity quantity, int slice, StoredDiagram diagram)
    {
        var spans = diagram.Segments.Where(segment => !segment.IsOfCycles)
            .Select(segment =>
                (segment.Stability, From: segment.Vertices.Min(level => level.X), To: segment.Vertices.Max(level => level.X)))
                    .ToList();
        bool IsDrawn(TracePoint point) => spans.Exists(span =>
            span.From <= point.X && point.X <= span.To && Outcomes[point.Class].Regime is var regime
                && (regime == "neutral" || regime == span.Stability));
        var points = TraceOf(quantity, slice).Points();
        return points.Count(point => !double.IsNaN(point.Y) && !IsDrawn(point)) <= 2 ? []
            : Array.ConvertAll(points, point => IsDrawn(point) ? point with { Y = double.NaN } : point);
    }

    private IEnumerable<double> Heights(Quantity quantity, int variable, StoredDiagram[] diagrams)
    {
        IEnumerable<double> Of(IEnumerable<BranchVertex> vertices) =>
            vertices.Where(level => X.Position(level.X) is >= -1e-9 and <= 1 + 1e-9)
            .SelectMany(level => new[] { level.Low[variable], level.High[variable] }).Where(double.IsFinite);
        var segments = diagrams.SelectMany(diagram => diagram.Segments)
            .Where(segment => !segment.IsOfCycles || Look.Shows(Layer.Cycles))
            .ToLookup(segment => segment.IsStable);
        var governing = Slicing.Slices.SelectMany(slice => TraceOf(quantity, slice.Index).Points())
            .Where(point => X.Position(point.X) is >= 0 and <= 1).Select(point => point.Y).Where(double.IsFinite);
        double[] main = [.. Of(segments[true].SelectMany(segment => segment.Vertices)), .. governing];
        var (low, high) = (main.DefaultIfEmpty(double.NaN).Min(), main.DefaultIfEmpty(double.NaN).Max());
        var reach = Reach * Math.Max(high - low, 0.5 * Math.Abs(high));
        var unstable = Look.Shows(Layer.Unstable) ? segments[false].Select(segment => Of(segment.Vertices).ToArray()) : [];
        return main.Concat(
            unstable.Where(heights => !heights.Any(y => y < low - reach || y > high + reach)).SelectMany(heights => heights));
    }
}
