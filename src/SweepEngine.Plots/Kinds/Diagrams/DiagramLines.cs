using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>
/// Draws one variable of a diagram as the field does: solid where stable, dashed where not, and a cycle by its extremes.
/// </summary>
internal sealed class DiagramLines(Panel panel, Key key, Look look, StoredDiagram diagram, int variable)
{
    /// <summary>A cascade's points would fill the panel with one word.</summary>
    private const int MostNamesOfAKind = 2;

    private static readonly float[] Short = [4, 3];

    /// <param name="colour">Of the equilibria.</param>
    /// <param name="withStable">False where the attractors are drawn already.</param>
    public void DrawBranches(Color colour, bool withStable = true)
    {
        var shown = diagram.Segments.Where(segment =>
            (segment.IsStable ? withStable : look.Shows(Layer.Unstable)) && (!segment.IsOfCycles || look.Shows(Layer.Cycles)));
        var sorts = shown.GroupBy(segment => (segment.IsOfCycles, segment.Stability)).ToList();
        foreach (var (isOfCycles, stability) in sorts.Select(same => same.Key).Order())
        {
            key.Line(isOfCycles ? $"{stability} cycle, highest and lowest" : $"{stability} equilibrium",
                PenFor(isOfCycles, stability, colour));
        }

        foreach (var same in sorts.OrderBy(same => same.First().IsStable).ThenBy(same => same.Key))
        {
            var lines = same.SelectMany(Lines).DistinctBy(line => (line[0], line[^1], line[line.Length / 2])).ToArray();

            // Every branch without a species lies on its 0, where their dashes together would make a solid line.
            var level = lines.Where(line => Array.TrueForAll(line, point => point.Y == 0)).ToArray();
            Coordinates[] places = [.. lines.Except(level).Concat(Merged(level))
                .SelectMany(line => line.Select(point => panel.Place(point.X, point.Y)).Append(Coordinates.NaN))];
            panel.PlacedLine(places, PenFor(same.Key.IsOfCycles, same.Key.Stability, colour));
            panel.Captions.Avoid(places);
        }
    }

    public void DrawPoints()
    {
        var shown = diagram.Points.Where(point => look.Shows(Layer.Boundaries) && (!point.IsOfCycles || look.Shows(Layer.Cycles))
            && (point.ChangesStability || (look.Shows(Layer.Unstable) && !IsMinor(point)))).ToList();
        Coordinates Top(SpecialPoint point) => new(point.Vertex.X, point.Vertex.High[variable]);
        foreach (var same in shown.GroupBy(point => (point.Kind, point.Criticality)))
        {
            var (kind, criticality) = same.Key;
            var colour = look.Named(Wording.Boundary(kind, null), "boundaries") ?? Hue.Ink;
            var bottoms = same.Where(point => point.Kind != "period-doubling")
                .Select(point => Top(point) with { Y = point.Vertex.Low[variable] });
            SpecialPointMarks.Mark(panel, key, kind, criticality, colour, [.. same.Select(Top).Union(bottoms)]);
        }

        foreach (var same in shown.Where(_ => look.Shows(Layer.Labels)).OrderBy(point => !point.ChangesStability)
            .GroupBy(point => point.Kind))
        {
            foreach (var point in same.Take(same.First().IsOfCycles ? 1 : MostNamesOfAKind))
            {
                SpecialPointMarks.Name(panel, point.Kind, Top(point));
            }
        }
    }

    private static List<Coordinates[]> Merged(Coordinates[][] level)
    {
        var merged = new List<Coordinates[]>();
        foreach (var (from, to) in level.Select(line => (line.Min(point => point.X), line.Max(point => point.X))).Order())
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
    /// Of those that change nothing stable, a web has an invasion for every branch, and chaos has no end of cycles'.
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
        yield return [.. segment.Vertices.Select(level => new Coordinates(level.X, level.High[variable]))];
        if (segment.IsOfCycles)
        {
            yield return [.. segment.Vertices.Select(level => new Coordinates(level.X, level.Low[variable]))];
        }
    }
}
