using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Paths;

/// <summary>
/// The corrector of predictor-corrector continuation: Newton's method from a guess back onto a curve. Sizes are those
/// of <see cref="Curve.CorrectionSize"/>, in which the longest continuation step is 1.
/// </summary>
internal static class NewtonCorrector
{
    /// <summary>
    /// Rounding can keep corrections from shrinking below this many tolerances in an ill-conditioned system. A point
    /// that stalls there is accepted, so no solution is known to be better than this.
    /// </summary>
    public const double NoiseFloor = 300;

    /// <summary>
    /// From a good prediction convergence takes three or four, and a shorter step is cheaper than more.
    /// </summary>
    private const int MostIterations = 8;

    /// <summary>A rough guess has no shorter step to fall back on, so it gets more.</summary>
    private const int MostDampedIterations = 30;

    /// <summary>Corrections that shrink by less than this factor are not converging quadratically.</summary>
    private const double SlowestContraction = 0.5;

    /// <summary>A larger correction would lead further than any step, and so perhaps to another branch.</summary>
    private const double LargestCorrection = 2;

    /// <summary>Damping cuts corrections to this size, which still leaves a quarter of any species.</summary>
    private const double LargestDampedCorrection = 1.5;

    /// <summary>A longer tangent comes from a pivot of 0: the system is singular, and the direction unknown.</summary>
    private const double LongestTangent = 1e50;

    /// <summary>The solution near a close guess, or null as soon as convergence is in doubt.</summary>
    /// <param name="curve">The equations.</param>
    /// <param name="guess">The unknowns.</param>
    /// <param name="rows">Their values at the guess are kept.</param>
    /// <param name="withTangent">Whether the tangent that raises the first row is wanted, with length 1.</param>
    public static CurvePoint? Correct(this Curve curve, double[] guess, double[][] rows, bool withTangent) =>
        Iterate(curve, guess, rows, withTangent, isDamped: false);

    /// <summary>The solution and its tangent from a guess so rough that the first corrections may grow.</summary>
    public static CurvePoint? CorrectDamped(this Curve curve, double[] guess, double[] row) =>
        Iterate(curve, guess, [row], withTangent: true, isDamped: true);

    private static CurvePoint? Iterate(Curve curve, double[] guess, double[][] rows, bool withTangent, bool isDamped)
    {
        var lastSize = double.PositiveInfinity;
        for (var iteration = 0; iteration < (isDamped ? MostDampedIterations : MostIterations); iteration++)
        {
            if (curve.Solve(guess, rows, withTangent) is not { } solved)
            {
                return null;
            }

            var size = curve.CorrectionSize(solved[0]);
            if (!double.IsFinite(size))
            {
                return null;
            }

            guess = guess.Plus(solved[0], isDamped ? Math.Min(1, LargestDampedCorrection / size) : 1);
            var hasStalled = size > SlowestContraction * lastSize;
            if (size <= curve.Tolerance || (hasStalled && size < NoiseFloor * curve.Tolerance))
            {
                return withTangent ? WithTangent(curve, guess, solved[1]) : new CurvePoint(curve, guess, null);
            }

            if (!isDamped && (hasStalled || size > LargestCorrection))
            {
                return null;
            }

            lastSize = size;
        }

        return null;
    }

    private static CurvePoint? WithTangent(Curve curve, double[] unknowns, double[] tangent)
    {
        var length = curve.Length(tangent);
        return length is > 0 and < LongestTangent ? new CurvePoint(curve, unknowns, tangent.Times(1 / length)) : null;
    }
}
