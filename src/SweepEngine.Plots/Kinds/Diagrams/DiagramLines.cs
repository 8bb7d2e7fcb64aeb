using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>
/// Draws one variable of a diagram as the field does: solid where stable, dashed where not, and a cycle by its
/// extremes.
/// </summary>
internal sealed class DiagramLines(Panel panel, Key key, Look look, StoredDiagram diagram, int variable)
{
    /// <summary>Naming every bifurcation of a cascade would fill the panel with one word.</summary>
    private const int MostNamesOfAKind = 2;

    private static readonly float[] Short = [4, 3];

    /// <param name="colour">Of the equilibria.</param>
    /// <param name="withStable">False where the attractors are drawn already.</param>
    public void DrawBranches(Color colour, bool withStable = true)
    {
        bool IsShown(BranchSegment segment) => (segment.IsStable ? withStable : look.Shows(Layer.Unstable))
            && (!segment.IsOfCycles || look.Shows(Layer.Cycles));
        var sorts = diagram.Segments.Where(IsShown)
            .GroupBy(segment => (segment.IsOfCycles, segment.Stability))
            .ToList();
        foreach (var (isOfCycles, stability) in sorts.Select(same => same.Key).Order())
        {
            var meaning = isOfCycles ? $"{stability} cycle, highest and lowest" : $"{stability} equilibrium";
            key.Line(meaning, PenFor(isOfCycles, stability, colour));
        }

        foreach (var same in sorts.OrderBy(same => same.First().IsStable).ThenBy(same => same.Key))
        {
            var lines = same.SelectMany(Lines).DistinctBy(line => (line[0], line[^1], line[line.Length / 2])).ToArray();

            // Every branch without the species lies on 0, where the dashes of several would add up to a solid line.
            var atZero = lines.Where(line => Array.TrueForAll(line, point => point.Y == 0)).ToArray();
            var places = lines.Except(atZero)
                .Concat(Merged(atZero))
                .SelectMany(line => line.Select(point => panel.Place(point.X, point.Y)).Append(Coordinates.NaN))
                .ToArray();
            panel.PlacedLine(places, PenFor(same.Key.IsOfCycles, same.Key.Stability, colour));
            panel.Captions.Avoid(places);
        }
    }

    public void DrawPoints()
    {
        bool IsShown(SpecialPoint point) => look.Shows(Layer.Boundaries)
            && (!point.IsOfCycles || look.Shows(Layer.Cycles))
            && (point.ChangesStability || (look.Shows(Layer.Unstable) && !IsMinor(point)));
        Coordinates Top(SpecialPoint point) => new(point.Vertex.X, point.Vertex.High[variable]);
        Coordinates Bottom(SpecialPoint point) => new(point.Vertex.X, point.Vertex.Low[variable]);

        var shown = diagram.Points.FindAll(IsShown);
        foreach (var same in shown.GroupBy(point => (point.Kind, point.Criticality)))
        {
            var (kind, criticality) = same.Key;
            var colour = look.Named(Wording.Boundary(kind, null), "boundaries") ?? Hue.Ink;
            var places = kind == "period-doubling" ? same.Select(Top) : same.Select(Top).Concat(same.Select(Bottom));
            SpecialPointMarks.Mark(panel, key, kind, criticality, colour, [.. places.Distinct()]);
        }

        if (shown.Count == 0 || !look.Shows(Layer.Labels))
        {
            return;
        }

        foreach (var same in shown.OrderBy(point => !point.ChangesStability).GroupBy(point => point.Kind))
        {
            foreach (var point in same.Take(same.First().IsOfCycles ? 1 : MostNamesOfAKind))
            {
                SpecialPointMarks.Name(panel, point.Kind, Top(point));
            }
        }
    }

    /// <summary>The union of lines that lie on 0, as lines that do not overlap.</summary>
    private static List<Coordinates[]> Merged(Coordinates[][] atZero)
    {
        var merged = new List<Coordinates[]>();
        var spans = atZero.Select(line => (From: line.Min(point => point.X), To: line.Max(point => point.X)));
        foreach (var (from, to) in spans.Order())
        {
            if (merged is [.., var last] && from <= last[1].X)
            {
                last[1].X = Math.Max(last[1].X, to);
            }
            else
            {
                merged.Add([new(from, 0), new(to, 0)]);
            }
        }

        return merged;
    }

    /// <summary>
    /// Whether a bifurcation is left unmarked if it changes no stable state. A food web has a transcritical one on
    /// every branch, and a chaotic model has endless bifurcations of unstable cycles.
    /// </summary>
    private static bool IsMinor(SpecialPoint point) =>
        point.Kind == "transcritical" || (point.IsOfCycles && point.Kind != "homoclinic");

    private Pen PenFor(bool isOfCycles, string stability, Color colour) => (isOfCycles, stability) switch
    {
        (false, "stable") => new(colour, 2.1f),
        (false, _) => new(colour, 1.1f, stability == "neutral" ? Pen.Dotted : Pen.Dashed),
        (true, "stable") => new(look.Named("cycles") ?? Hue.Orange, 2.1f),
        _ => new(look.Named("cycles") ?? Hue.Vermilion, 1.1f, stability == "neutral" ? Pen.Dotted : Short),
    };

    private IEnumerable<Coordinates[]> Lines(BranchSegment segment)
    {
        yield return [.. segment.Vertices.Select(vertex => new Coordinates(vertex.X, vertex.High[variable]))];
        if (segment.IsOfCycles)
        {
            yield return [.. segment.Vertices.Select(vertex => new Coordinates(vertex.X, vertex.Low[variable]))];
        }
    }
}
