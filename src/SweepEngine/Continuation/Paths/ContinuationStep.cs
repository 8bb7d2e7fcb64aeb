using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Paths;

/// <summary>
/// One step along a curve, with dense output. A <i>position</i> runs from 0 to 1 along the chord, and the cubic Hermite
/// interpolant of the ends gives the corrector a close guess at any position.
/// </summary>
internal sealed class ContinuationStep
{
    /// <summary>
    /// A parameter with smaller quadratic and cubic terms is straight, and any turn would be rounding.
    /// </summary>
    private const double LeastCurvature = 1e-10;

    /// <summary>A turning point this near an end of the step is that end, which is a vertex already.</summary>
    private const double EndMargin = 1e-6;

    /// <summary>A root of the interpolant is found to this position. It is only a guess for the corrector.</summary>
    private const double GuessResolution = 1e-9;

    /// <summary>A correction of more than this fraction of the step has slid onto another branch.</summary>
    private const double LargestCorrection = 0.01;

    /// <summary>
    /// If a function has this fraction of its other end's value, it is 0, with either sign by rounding.
    /// </summary>
    private const double RootAtEndRatio = 1e-6;

    /// <summary>A root is bracketed to this fraction of the curve's tolerance, so that it adds no error.</summary>
    private const double RootResolution = 0.01;

    /// <summary>
    /// The search ends sooner if the function, relative to its change, falls to this fraction of the tolerance.
    /// </summary>
    private const double RootResidual = 1e-4;

    /// <summary>A function that never comes below this fraction of its change has a jump or a pole there.</summary>
    private const double JumpResidual = 1e-4;

    private readonly double[] chordRow;
    private readonly double[] linear;
    private readonly double[] quadratic;
    private readonly double[] cubic;

    /// <param name="from">With a tangent.</param>
    /// <param name="to">Likewise, on the same curve.</param>
    /// <param name="isCorner">See <see cref="IsCorner"/>.</param>
    public ContinuationStep(CurvePoint from, CurvePoint to, bool isCorner = false)
    {
        From = from;
        To = to with { Position = 1 };
        IsCorner = isCorner;

        var chord = to.Unknowns.Minus(from.Unknowns);
        Length = Curve.Length(chord);
        chordRow = Curve.RowAlong(chord);
        double[] SlopeAt(CurvePoint end) => isCorner ? chord : end.Tangent!.Times(1 / chordRow.Dot(end.Tangent!));
        linear = SlopeAt(from);
        cubic = linear.Plus(SlopeAt(to)).Plus(chord, -2);
        quadratic = chord.Minus(linear).Minus(cubic);
    }

    public CurvePoint From { get; }

    public CurvePoint To { get; }

    /// <summary>Whether it is a tiny step over a corner of the equations, where tangents say nothing.</summary>
    public bool IsCorner { get; }

    public Curve Curve => From.Curve;

    public double Length { get; }

    /// <summary>
    /// The interpolant's cubic term, relative to the step. It is 0 if both ends and tangents lie on one parabola, and
    /// large after a jump to another branch.
    /// </summary>
    public double CubicDefect => Curve.Length(cubic) / Length;

    /// <summary>The interpolant's derivative.</summary>
    public double[] Direction(double position) =>
        linear.Plus(quadratic, 2 * position).Plus(cubic, 3 * position * position);

    /// <summary>
    /// The solution at a position. Where the corrector fails, as at a branch point, it is interpolated.
    /// </summary>
    public CurvePoint At(double position, bool withTangent = false)
    {
        var guess = Interpolate(position);
        var point = CorrectNearby(guess, chordRow, withTangent) ?? new CurvePoint(Curve, guess, Direction(position));
        return point with { Position = position };
    }

    /// <summary>The positions inside the step at which a parameter turns back.</summary>
    public IEnumerable<double> TurningPoints(int parameter)
    {
        var i = Curve.ParameterIndex(parameter);
        var a = 3 * cubic[i];
        var b = 2 * quadratic[i];
        var c = linear[i];
        if (Math.Abs(a) + Math.Abs(b) < LeastCurvature)
        {
            return [];
        }

        // The form of the quadratic formula that has no cancellation. Complex roots are NaN, and drop out.
        var q = -(b + Math.CopySign(Math.Sqrt(b * b - 4 * a * c), b)) / 2;
        double[] roots = [q / a, c / q];
        return roots.Where(root => root is > EndMargin and < 1 - EndMargin);
    }

    /// <summary>The solution at which a parameter has a value, between two points on either side of that.</summary>
    public CurvePoint AtParameter(int parameter, double value, CurvePoint low, CurvePoint high)
    {
        var i = Curve.ParameterIndex(parameter);
        var lowMiss = low.Unknowns[i] - value;
        var bracket = new Bracket(low.Position, lowMiss, high.Position, high.Unknowns[i] - value, GuessResolution);
        while (bracket.IsOpen)
        {
            var miss = Interpolate(i, bracket.Trial) - value;
            bracket.Narrow(bracket.Trial, miss, replacesLow: (miss > 0) == (lowMiss > 0));
        }

        var guess = Interpolate(bracket.Root);
        guess[i] = value;
        var held = CorrectNearby(guess, Curve.ParameterRow(parameter), withTangent: false);
        var position = held is null ? double.NaN : chordRow.Dot(held.Unknowns) - chordRow.Dot(From.Unknowns);

        // Beside a fold, holding the parameter may fail or reach the other side. Then the value is found by position.
        var found = position >= low.Position && position <= high.Position
            ? held! with { Position = position }
            : Locate(low, high, point => point.Unknowns[i] - value);
        found ??= new CurvePoint(Curve, guess, null) { Position = bracket.Root };
        found.Unknowns[i] = value;
        return found;
    }

    /// <summary>
    /// The root of a test function between two points, with a tangent. Null if it has none, or jumps over 0.
    /// </summary>
    /// <param name="low">The earlier point.</param>
    /// <param name="high">The later one.</param>
    /// <param name="function">The test function.</param>
    /// <param name="withTangent">Whether it needs the tangents of its points.</param>
    public CurvePoint? Locate(
        CurvePoint low, CurvePoint high, Func<CurvePoint, double> function, bool withTangent = false)
    {
        var atLow = function(low);
        var atHigh = function(high);
        if ((atLow > 0) == (atHigh > 0) || double.IsNaN(atLow + atHigh))
        {
            var end = Math.Abs(atLow) < RootAtEndRatio * Math.Abs(atHigh) ? low
                : Math.Abs(atHigh) < RootAtEndRatio * Math.Abs(atLow) ? high
                : null;
            return end is { Tangent: null } ? end with { Tangent = Direction(end.Position) } : end;
        }

        var resolution = RootResolution * Curve.Tolerance / Math.Sqrt(Length);
        var bracket = new Bracket(low.Position, atLow, high.Position, atHigh, resolution);
        var change = Math.Abs(atHigh - atLow);
        var best = Math.Abs(atLow) < Math.Abs(atHigh) ? low : high;
        var residual = Math.Min(Math.Abs(atLow), Math.Abs(atHigh));
        while (bracket.IsOpen && residual > RootResidual * Curve.Tolerance * change)
        {
            var point = At(bracket.Trial, withTangent);
            var value = function(point);
            if (Math.Abs(value) < residual)
            {
                best = point;
                residual = Math.Abs(value);
            }

            bracket.Narrow(point.Position, value, replacesLow: (value > 0) == (atLow > 0));
        }

        return residual <= JumpResidual * change ? best with { Tangent = Direction(best.Position) } : null;
    }

    private double[] Interpolate(double position)
    {
        var guess = new double[chordRow.Length];
        for (var i = 0; i < guess.Length; i++)
        {
            guess[i] = Interpolate(i, position);
        }

        return guess;
    }

    private double Interpolate(int i, double s) =>
        From.Unknowns[i] + s * (linear[i] + s * (quadratic[i] + s * cubic[i]));

    private CurvePoint? CorrectNearby(double[] guess, double[] row, bool withTangent)
    {
        var found = Curve.Correct(guess, [row], withTangent);
        var furthest = LargestCorrection * Length + NewtonCorrector.NoiseFloor * Curve.Tolerance;
        return found is not null && Curve.Length(found.Unknowns.Minus(guess)) <= furthest ? found : null;
    }
}
