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

    /// <summary>Nullclines are looked for on a grid of so many cells a side.</summary>
    private const int Cells = 150;

    /// <summary>Bisections of a cell's edge, which place a nullcline far within a pixel.</summary>
    private const int Bisections = 12;

    private const int ArrowsAcross = 20;
    private const int ArrowsUp = (int)(ArrowsAcross * Aspect);

    /// <summary>Half an arrow's length, as a share of the panel's width.</summary>
    private const double Half = 0.3 / ArrowsAcross;

    /// <summary>The length of the two strokes of an arrow's head, and their angle to its shaft in radians.</summary>
    private const double HeadLength = 0.7 * Half, HeadAngle = 0.45;

    /// <summary>
    /// The step of the central difference that gives an axis's stretch, which varies if it is logarithmic.
    /// </summary>
    private const double DifferenceStep = 1e-3;

    /// <summary>Arrows of one length, since rates differ by orders of magnitude across a plane.</summary>
    public void DrawField(Color colour)
    {
        var strokes = new List<Coordinates>();
        for (var arrow = 0; arrow < ArrowsAcross * ArrowsUp; arrow++)
        {
            var (row, column) = Math.DivRem(arrow, ArrowsAcross);
            var at = new Coordinates((column + 0.5) / ArrowsAcross, (row + 0.5) / ArrowsUp);
            if (StateAt(at) is { } state)
            {
                var across = plane.Rate(state, axes.Across) / Stretch(panel.X, at.X);
                var up = plane.Rate(state, axes.Up) / Stretch(panel.Y, at.Y);
                strokes.AddRange(Arrow(at, Math.Atan2(Aspect * up, across)));
            }
        }

        panel.PlacedLine([.. strokes], new Pen(colour, 0.8f));
    }

    /// <summary>Where a state's rate is 0, which for a species includes its own absence.</summary>
    public void DrawNullcline(int of, string text, Color colour)
    {
        var line = Chained(ZeroSegments(place => plane.Growth(Clamped(place), of))).ToList();
        if (plane.IsPerCapita(of))
        {
            var zero = panel.Place(0, 0);
            var isUpright = of == axes.Across;
            line.Add(isUpright ? new(zero.X, Lowest(zero.Y, axes.Up)) : new(Lowest(zero.X, axes.Across), zero.Y));
            line.Add(isUpright ? new(zero.X, 1) : new(1, zero.Y));
        }

        var pen = new Pen(colour, 2.2f);
        panel.PlacedLine([.. line], pen);
        key.Line(text, pen);
    }

    public void DrawEquilibria(Color colour)
    {
        foreach (var same in plane.Equilibria.GroupBy(SymbolOf))
        {
            var (name, shape) = same.Key;
            Coordinates[] values = [.. same.Select(found => PhasePlane.Project(plane.Report(found), axes))];
            panel.Markers(values, Hue.Paper, 12);
            panel.Markers(values, colour, 10, shape);
            key.Marker(name, colour, 10, shape);
        }
    }

    /// <summary>Null outside the states that the model can have.</summary>
    public double[]? StateAt(Coordinates place)
    {
        var state = Clamped(place);
        var isPossible = state[axes.Across] == panel.X.ValueAt(place.X) && state[axes.Up] == panel.Y.ValueAt(place.Y);
        return isPossible ? state : null;
    }

    private static double Stretch(Scale scale, double position) =>
        scale.ValueAt(position + DifferenceStep) - scale.ValueAt(position - DifferenceStep);

    /// <summary>The shaft and the head, each ended by NaN.</summary>
    private static Coordinates[] Arrow(Coordinates middle, double angle)
    {
        Coordinates Move(Coordinates from, double length, double turn) =>
            new(from.X + length * Math.Cos(angle + turn), from.Y + length * Math.Sin(angle + turn) / Aspect);
        var tip = Move(middle, Half, 0);
        return
        [
            Move(middle, -Half, 0), tip, Coordinates.NaN,
            Move(tip, -HeadLength, HeadAngle), tip, Move(tip, -HeadLength, -HeadAngle), Coordinates.NaN,
        ];
    }

    /// <summary>
    /// The root between two places with opposite signs, by bisection. It is null if the sign changes through a pole,
    /// which shows in a value that grows as the interval shrinks.
    /// </summary>
    private static Coordinates? Root(Func<Coordinates, double> function, Coordinates a, Coordinates b)
    {
        var first = function(a);
        var largest = Math.Max(Math.Abs(first), Math.Abs(function(b)));
        var middle = a;
        var value = first;
        for (var round = 0; round < Bisections; round++)
        {
            middle = new Coordinates((a.X + b.X) / 2, (a.Y + b.Y) / 2);
            value = function(middle);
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

        // Open chains are started from their ends, and closed ones afterwards from anywhere.
        var starts = meeting.OrderBy(ends => ends.Count() != 1).Select(ends => ends.Key);
        foreach (var start in starts.Where(end => meeting[end].Any(left.Contains)))
        {
            var at = start;
            yield return at;
            while (meeting[at].FirstOrDefault(left.Remove) is { } next)
            {
                at = next[0] == at ? next[1] : next[0];
                yield return at;
            }

            yield return Coordinates.NaN;
        }
    }

    /// <summary>Where a function of the place in the panel is 0, by marching squares.</summary>
    private List<Coordinates[]> ZeroSegments(Func<Coordinates, double> function)
    {
        const int Side = Cells + 1;
        static Coordinates Node(int node) => new((double)(node % Side) / Cells, (double)(node / Side) / Cells);
        bool[] isPositive = [.. Enumerable.Range(0, Side * Side).Select(node => function(Node(node)) > 0)];
        var segments = new List<Coordinates[]>();
        var roots = new List<Coordinates>();
        for (var cell = 0; cell < Cells * Cells; cell++)
        {
            var first = cell + cell / Cells;
            ReadOnlySpan<int> corners = [first, first + 1, first + Side + 1, first + Side, first];
            roots.Clear();
            for (var edge = 0; edge < 4; edge++)
            {
                // Both cells of an edge search it in the same direction, and so get the very same root.
                var a = Math.Min(corners[edge], corners[edge + 1]);
                var b = Math.Max(corners[edge], corners[edge + 1]);
                if (isPositive[a] != isPositive[b] && Root(function, Node(a), Node(b)) is { } root)
                {
                    roots.Add(root);
                }
            }

            var pairs = roots.Chunk(2).Where(ends => ends.Length == 2);
            segments.AddRange(pairs.Where(ends => ends.Any(end => StateAt(end) is not null)));
        }

        return segments;
    }

    private (string Name, MarkerShape Shape) SymbolOf(FoundEquilibrium found) => found.Sign switch
    {
        < 0 => ("stable equilibrium", MarkerShape.FilledCircle),
        0 => ("neutral equilibrium", MarkerShape.OpenCircleWithDot),
        _ when found.UnstableCount < plane.Dynamics.Size => ("saddle", MarkerShape.OpenCircleWithEks),
        _ => ("unstable equilibrium", MarkerShape.OpenCircle),
    };

    /// <summary>The lowest position that a state can have on its axis, given the position of 0.</summary>
    private double Lowest(double zero, int of) => plane.Dynamics.IsSpecies[of] && zero > 0 ? zero : 0;

    /// <summary>The state at a place, with no species below 0.</summary>
    private double[] Clamped(Coordinates place)
    {
        double Possible(double value, int of) => plane.Dynamics.IsSpecies[of] ? Math.Max(value, 0) : value;
        var state = new double[2];
        state[axes.Across] = Possible(panel.X.ValueAt(place.X), axes.Across);
        state[axes.Up] = Possible(panel.Y.ValueAt(place.Y), axes.Up);
        return state;
    }
}
