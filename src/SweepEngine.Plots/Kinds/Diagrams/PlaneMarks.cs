using ScottPlot;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>Draws a phase plane's direction field, nullclines and equilibria.</summary>
/// <param name="panel">Where.</param>
/// <param name="key">The legend.</param>
/// <param name="plane">The model.</param>
/// <param name="axes">
/// The places of the two variables among those reported. For the field and nullclines they are the two states.
/// </param>
internal sealed class PlaneMarks(Panel panel, Key key, PhasePlane plane, (int Across, int Up) axes)
{
    public const float Aspect = 0.8f;

    private const int Cells = 150;
    private const int Halvings = 12;
    private const int ArrowsAcross = 20;

    /// <summary>Arrows of one length, since rates differ by orders of magnitude across a plane.</summary>
    public void DrawField(Color colour)
    {
        const int ArrowsUp = (int)(ArrowsAcross * Aspect);
        const double Half = 0.3 / ArrowsAcross;
        var strokes = new List<Coordinates>();
        for (var arrow = 0; arrow < ArrowsAcross * ArrowsUp; arrow++)
        {
            var at = new Coordinates((arrow % ArrowsAcross + 0.5) / ArrowsAcross, (arrow / ArrowsAcross + 0.5) / ArrowsUp);
            if (StateAt(at) is { } state)
            {
                double Speed(Scale scale, double position, int of) =>
                    plane.Rate(state, of) / (scale.ValueAt(position + 1e-3) - scale.ValueAt(position - 1e-3));
                var angle = Math.Atan2(Aspect * Speed(panel.Y, at.Y, axes.Up), Speed(panel.X, at.X, axes.Across));
                Coordinates Move(Coordinates from, double length, double turn) =>
                    new(from.X + length * Math.Cos(angle + turn), from.Y + length * Math.Sin(angle + turn) / Aspect);
                var tip = Move(at, Half, 0);
                strokes.AddRange(Move(at, -Half, 0), tip, Coordinates.NaN, Move(tip, -0.7 * Half, 0.45),
                    tip, Move(tip, -0.7 * Half, -0.45));
                strokes.Add(Coordinates.NaN);
            }
        }

        panel.PlacedLine([.. strokes], new Pen(colour, 0.8f));
    }

    /// <summary>Where a state's rate is 0, which for a species includes its own absence.</summary>
    public void DrawNullcline(int of, string text, Color colour)
    {
        var growths = new double[(Cells + 1) * (Cells + 1)];
        static Coordinates Node(int node) => new((double)(node % (Cells + 1)) / Cells, (double)(node / (Cells + 1)) / Cells);
        double GrowthAt(Coordinates place) => plane.Growth(Clamped(place), of);
        for (var node = 0; node < growths.Length; node++)
        {
            growths[node] = GrowthAt(Node(node));
        }

        var segments = new List<Coordinates[]>();
        for (var cell = 0; cell < Cells * Cells; cell++)
        {
            var first = cell + cell / Cells;
            var roots = new List<Coordinates>();
            ReadOnlySpan<int> corners = [first, first + 1, first + Cells + 2, first + Cells + 1, first];
            for (var edge = 0; edge < 4; edge++)
            {
                var (a, b) = (Math.Min(corners[edge], corners[edge + 1]), Math.Max(corners[edge], corners[edge + 1]));
                roots.AddRange(growths[a] > 0 != growths[b] > 0 && Root(GrowthAt, Node(a), Node(b)) is { } root ? [root] : []);
            }

            segments.AddRange(roots.Chunk(2).Where(ends => ends.Length == 2 && ends.Any(end => StateAt(end) is not null)));
        }

        var (zero, pen) = (panel.Place(0, 0), new Pen(colour, 2.2f));
        var (left, bottom) = (Lowest(zero.X, axes.Across), Lowest(zero.Y, axes.Up));
        Coordinates[] absence = !plane.Model.IsPerCapita[of] ? []
            : of == axes.Across ? [new(zero.X, bottom), new(zero.X, 1)] : [new(left, zero.Y), new(1, zero.Y)];
        panel.PlacedLine([.. Chained(segments), .. absence], pen);
        key.Line(text, pen);
    }

    public void DrawEquilibria(Color colour)
    {
        static string Name(FoundEquilibrium found, int states) => found.Sign < 0 ? "stable equilibrium"
            : found.Sign == 0 ? "neutral equilibrium" : found.UnstableCount < states ? "saddle" : "unstable equilibrium";
        foreach (var same in plane.Equilibria.GroupBy(found => Name(found, plane.Model.Size)))
        {
            Coordinates[] values = [.. same.Select(found => PhasePlane.Project(plane.Report(found.State), axes))];
            var shape = same.Key switch
            {
                "stable equilibrium" => MarkerShape.FilledCircle,
                "saddle" => MarkerShape.OpenCircleWithEks,
                "unstable equilibrium" => MarkerShape.OpenCircle,
                _ => MarkerShape.OpenCircleWithDot,
            };
            panel.Markers(values, Hue.Paper, 12);
            panel.Markers(values, colour, 10, shape);
            key.Marker(same.Key, colour, 10, shape);
        }
    }

    /// <summary>Null outside the states that the model can have.</summary>
    public double[]? StateAt(Coordinates place) =>
        Clamped(place) is var state && state[axes.Across] == panel.X.ValueAt(place.X)
            && state[axes.Up] == panel.Y.ValueAt(place.Y) ? state : null;

    /// <summary>A rate also changes sign through a pole, where it grows as the place is narrowed down.</summary>
    private static Coordinates? Root(Func<Coordinates, double> function, Coordinates a, Coordinates b)
    {
        var (first, middle, value) = (function(a), a, 0.0);
        var largest = Math.Max(Math.Abs(first), Math.Abs(function(b)));
        for (var round = 0; round < Halvings; round++)
        {
            value = function(middle = new((a.X + b.X) / 2, (a.Y + b.Y) / 2));
            (a, b) = value > 0 == first > 0 ? (middle, b) : (a, middle);
        }

        return Math.Abs(value) <= 2 * largest ? middle : null;
    }

    /// <summary>Joins segments that share an end, since thick ones drawn apart would show their joints.</summary>
    private static IEnumerable<Coordinates> Chained(List<Coordinates[]> segments)
    {
        var meeting = segments.SelectMany(segment => segment, (segment, end) => (End: end, Segment: segment))
            .ToLookup(at => at.End, at => at.Segment);
        var left = segments.ToHashSet();
        foreach (var start in meeting.OrderBy(ends => ends.Count() != 1).Select(ends => ends.Key)
            .Where(end => meeting[end].Any(left.Contains)))
        {
            yield return start;
            for (var at = start; meeting[at].FirstOrDefault(left.Remove) is { } next;)
            {
                yield return at = next[0] == at ? next[1] : next[0];
            }

            yield return Coordinates.NaN;
        }
    }

    private double Lowest(double zero, int of) => plane.Model.IsSpecies[of] && zero > 0 ? zero : 0;

    private double[] Clamped(Coordinates place)
    {
        var state = new double[2];
        (state[axes.Across], state[axes.Up]) = (panel.X.ValueAt(place.X), panel.Y.ValueAt(place.Y));
        return [plane.Model.IsSpecies[0] ? Math.Max(state[0], 0) : state[0],
            plane.Model.IsSpecies[1] ? Math.Max(state[1], 0) : state[1]];
    }
}
