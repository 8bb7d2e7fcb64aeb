using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// The test functions of a branch of cycles. Beside the usual ends, it may shrink to a Hopf point, halve its period, or
/// slow down without bound at a homoclinic orbit.
/// </summary>
internal sealed class CycleTestFunctions : TestFunctions
{
    /// <summary>
    /// A branch is homoclinic once its period has grown by this factor while its parameter and shape stood still. The
    /// parameter converges exponentially in the period, so what is left of its way is then far smaller yet.
    /// </summary>
    private const double HomoclinicPeriodGrowth = 1.6;

    /// <summary>The change of a parameter that counts as standing still.</summary>
    private const double HomoclinicTolerance = 1e-5;

    /// <summary>
    /// The change of the extremes that counts as the same shape, relative to the amplitude and to the size. In a canard
    /// explosion the period grows at one parameter too, but so does the cycle.
    /// </summary>
    private const double ShapeOfAmplitude = 0.02, ShapeOfSize = 1e-6;

    /// <summary>A step multiplies the square of a vanishing amplitude or asymmetry by less than this.</summary>
    private const double VanishingRatio = 0.8;

    /// <summary>It must also be below this fraction of its greatest on the branch, so a dip does not count.</summary>
    private const double SmallFraction = 0.05;

    /// <summary>The branch then ends once the parameter is this near its limit, so no output point is missed.</summary>
    private const double RemainingParameter = 1e-6;

    /// <summary>
    /// Below this fraction it ends in any case, since the equations are too nearly singular to go on.
    /// </summary>
    private const double NegligibleFraction = 1e-3;

    /// <summary>
    /// At a Hopf point the asymmetry vanishes too. At a doubling it is below this part of the amplitude.
    /// </summary>
    private const double DoublingAsymmetry = 0.1;

    private readonly List<Solution> passed = [];
    private double greatestAmplitude;
    private double greatestAsymmetry;

    /// <param name="inwards">Cycles of a branch, from its end.</param>
    /// <param name="tolerance">The change of a parameter that counts as standing still.</param>
    public static bool IsHomoclinic(IEnumerable<Solution> inwards, double tolerance)
    {
        Solution? last = null;
        foreach (var cycle in inwards)
        {
            last ??= cycle;
            if (cycle.ParameterDistance(last) > tolerance)
            {
                return false;
            }

            if (cycle.Period * HomoclinicPeriodGrowth <= last.Period)
            {
                return HaveSameShape(cycle, last);
            }
        }

        return false;
    }

    public override IEnumerable<CurvePoint> FindBifurcations(ContinuationStep step, List<CurvePoint> points) =>
        StabilityChanges.Along(step, points, Bifurcation.FoldOfCycles);

    public override BranchEnd? FindEnd(ContinuationStep step)
    {
        passed.Add(step.To.Solution);
        var curve = (CycleCurve)step.Curve.Unaugmented;
        var amplitude = curve.Amplitude(step.To.Unknowns);
        if (IsVanishing(step, curve.Amplitude(step.From.Unknowns), amplitude, ref greatestAmplitude))
        {
            return new BranchEnd(Ending.Hopf, step.To);
        }

        var asymmetry = curve.Asymmetry(step.To.Unknowns);
        if (IsVanishing(step, curve.Asymmetry(step.From.Unknowns), asymmetry, ref greatestAsymmetry)
            && (amplitude.Length == 0 || asymmetry.Norm() < DoublingAsymmetry * amplitude.Norm()))
        {
            return new BranchEnd(Ending.PeriodDoubling, step.To);
        }

        return IsHomoclinic(Enumerable.Reverse(passed), HomoclinicTolerance)
            ? new BranchEnd(Ending.Homoclinic, step.To)
            : base.FindEnd(step);
    }

    private static bool HaveSameShape(Solution cycle, Solution last)
    {
        for (var i = 0; i < last.Maximum.Length; i++)
        {
            var change = Math.Abs(cycle.Maximum[i] - last.Maximum[i]) + Math.Abs(cycle.Minimum[i] - last.Minimum[i]);
            var amplitude = last.Maximum[i] - last.Minimum[i];
            if (change > ShapeOfAmplitude * amplitude + ShapeOfSize * Math.Abs(last.Maximum[i]))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsVanishing(ContinuationStep step, double[] before, double[] after, ref double greatest)
    {
        greatest = Math.Max(greatest, before.Norm());

        // Near the bifurcation, the parameter's distance from it is proportional to the square of the deviation.
        var ratio = after.Dot(after) / before.Dot(before);
        var remaining = step.To.Solution.ParameterDistance(step.From.Solution) * ratio / (1 - ratio);
        return ratio < VanishingRatio
            && after.Norm() < SmallFraction * greatest
            && (remaining < RemainingParameter || after.Norm() < NegligibleFraction * greatest);
    }
}
