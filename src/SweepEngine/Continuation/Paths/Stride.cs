using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Paths;

/// <summary>One step along a curve. A cubic through its ends gives a close guess at any position from 0 to 1.</summary>
internal sealed class Stride
{
    private readonly double[] row;
    private readonly double[] linear;
    private readonly double[] quadratic;
    private readonly double[] cubic;

    /// <param name="from">With a tangent.</param>
    /// <param name="to">Likewise, on the same curve.</param>
    /// <param name="isCorner">Whether it is a tiny step over a kink in the equations, where tangents say nothing.</param>
    public Stride(Waypoint from, Waypoint to, bool isCorner = false)
    {
        (From, To, IsCorner) = (from, to with { Position = 1 }, isCorner);
        var chord = to.Unknowns.Plus(from.Unknowns, -1);
        (Length, row) = (Curve.Length(chord), Curve.Row(chord));
        double[] Slope(Waypoint end) => isCorner ? chord : end.Tangent!.Times(1 / row.Dot(end.Tangent!));
        linear = Slope(from);
        cubic = linear.Plus(Slope(to)).Plus(chord, -2);
        quadratic = chord.Plus(linear, -1).Plus(cubic, -1);
    }

    public Waypoint From { get; }

    public Waypoint To { get; }

    public bool IsCorner { get; }

    public Curve Curve => From.Curve;

    public double Length { get; }

    /// <summary>How far the ends are from lying on one parabola, as they are after a jump to another branch.</summary>
    public double Twist => Curve.Length(cubic) / Length;

    public double[] Guess(double position)
    {
        var guess = new double[row.Length];
        for (var i = 0; i < guess.Length; i++)
        {
            guess[i] = Guess(i, position);
        }

        return guess;
    }

    public double[] Direction(double position) => linear.Plus(quadratic, 2 * position).Plus(cubic, 3 * position * position);

    /// <summary>
    /// The solution at a position. Where Newton's method fails, as it does where branches cross, the cubic serves.
    /// </summary>
    public Waypoint At(double position, bool withTangent = false)
    {
        var guess = Guess(position);
        var found = Curve.Correct(guess, [row], withTangent);
        return (IsNear(found, guess) ? found! : new Waypoint(Curve, guess, Direction(position))) with { Position = position };
    }

    /// <summary>The positions inside it at which a share turns back.</summary>
    public IEnumerable<double> Turns(int range)
    {
        var i = Curve.ShareIndex(range);
        double a = 3 * cubic[i], b = 2 * quadratic[i], c = linear[i];
        var larger = -(b + Math.CopySign(Math.Sqrt(b * b - 4 * a * c), b)) / 2;
        return Math.Abs(a) + Math.Abs(b) < 1e-10
            ? []
            : new[] { larger / a, c / larger }.Where(root => root is > 1e-6 and < 1 - 1e-6);
    }

    /// <summary>The solution at a share that lies between those of two others.</summary>
    public Waypoint AtShare(int range, double share, Waypoint low, Waypoint high)
    {
        var i = Curve.ShareIndex(range);
        var bracket = new Bracket(low.Position, low.Unknowns[i] - share, high.Position, high.Unknowns[i] - share, 1e-9);
        while (bracket.IsOpen && Guess(i, bracket.Trial) - share is var miss)
        {
            bracket.Narrow(bracket.Trial, miss, miss > 0 == low.Unknowns[i] > share);
        }

        var guess = Guess(bracket.Root);
        guess[i] = share;
        var found = Curve.Correct(guess, [Curve.ShareRow(range)], withTangent: false);
        var position = IsNear(found, guess) ? row.Dot(found!.Unknowns) - row.Dot(From.Unknowns) : double.NaN;
        found = position >= low.Position && position <= high.Position
            ? found! with { Position = position }
            : Locate(low, high, point => point.Unknowns[i] - share)
            ?? new Waypoint(Curve, guess, null) { Position = bracket.Root };
        found.Unknowns[i] = share;
        return found;
    }

    /// <summary>Where a function passes through 0 between two of its points. Null if it does not, or jumps there.</summary>
    public Waypoint? Locate(Waypoint low, Waypoint high, Func<Waypoint, double> function, bool withTangent = false)
    {
        double first = function(low), last = function(high);
        if (first > 0 == last > 0 || double.IsNaN(first + last))
        {
            // An end may lie on the root, and have either sign by rounding.
            return Math.Abs(first) < 1e-6 * Math.Abs(last) ? low : Math.Abs(last) < 1e-6 * Math.Abs(first) ? high : null;
        }

        var bracket = new Bracket(low.Position, first, high.Position, last, 0.01 * Curve.Tolerance / Math.Sqrt(Length));
        var (best, least) = Math.Abs(first) < Math.Abs(last) ? (low, Math.Abs(first)) : (high, Math.Abs(last));
        var rise = Math.Abs(last - first);
        while (bracket.IsOpen && least > 1e-4 * Curve.Tolerance * rise)
        {
            var point = At(bracket.Trial, withTangent);
            var value = function(point);
            (best, least) = Math.Abs(value) < least ? (point, Math.Abs(value)) : (best, least);
            bracket.Narrow(point.Position, value, value > 0 == first > 0);
        }

        return least <= 1e-4 * rise ? best with { Tangent = Direction(best.Position) } : null;
    }

    private double Guess(int i, double s) => From.Unknowns[i] + s * (linear[i] + s * (quadratic[i] + s * cubic[i]));

    private bool IsNear(Waypoint? found, double[] guess) =>
        found is not null && Curve.Length(found.Unknowns.Plus(guess, -1)) <= 0.01 * Length + 300 * Curve.Tolerance;
}
