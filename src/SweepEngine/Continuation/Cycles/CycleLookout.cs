using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// Watches a branch of cycles, which may also shrink to a Hopf point, halve its period, or slow down without end.
/// </summary>
internal sealed class CycleLookout : Lookout
{
    /// <summary>A branch is homoclinic once its period has grown by this factor while it stood still and kept its size.</summary>
    private const double Slowing = 1.6;

    private readonly List<Solution> passed = [];
    private double widestSwing;
    private double widestAsymmetry;

    /// <summary>In a canard explosion the period grows in one place too, but so does the cycle.</summary>
    /// <param name="backwards">Cycles of a branch, from its end inwards.</param>
    /// <param name="within">The share of a range that counts as standing still.</param>
    public static bool IsHomoclinic(IEnumerable<Solution> backwards, double within)
    {
        Solution? last = null;
        foreach (var cycle in backwards)
        {
            last ??= cycle;
            if (cycle.Shares.Plus(last.Shares, -1).Largest() > within)
            {
                return false;
            }

            if (cycle.Period * Slowing <= last.Period)
            {
                double Change(int i) =>
                    Math.Abs(cycle.Maximum[i] - last.Maximum[i]) + Math.Abs(cycle.Minimum[i] - last.Minimum[i]);
                return !last.Maximum.Where((top, i) => Change(i) > 0.02 * (top - last.Minimum[i]) + 1e-6 * Math.Abs(top)).Any();
            }
        }

        return false;
    }

    public override IEnumerable<Waypoint> Bifurcations(Stride stride, List<Waypoint> points) =>
        StabilityChanges.Along(stride, points, Bifurcation.FoldOfCycles);

    public override Stop? End(Stride stride)
    {
        var (curve, from, to) = ((CycleCurve)stride.Curve.Plain, stride.From.Unknowns, stride.To.Unknowns);
        passed.Add(stride.To.Solution);
        var swing = curve.Swing(to);
        var (isPoint, isHalf) = (Vanishing(stride, curve.Swing(from), swing, ref widestSwing),
            Vanishing(stride, curve.Asymmetry(from), curve.Asymmetry(to), ref widestAsymmetry));
        return isPoint ? new(Ending.Hopf, stride.To)
            : isHalf && (swing.Length == 0 || Norm(curve.Asymmetry(to)) < 0.1 * Norm(swing))
            ? new(Ending.PeriodDoubling, stride.To)
            : IsHomoclinic(Enumerable.Reverse(passed), 1e-5) ? new(Ending.Homoclinic, stride.To)
            : base.End(stride);
    }

    private static double Norm(double[] deviation) => Math.Sqrt(deviation.Dot(deviation));

    /// <summary>The distance that is left goes as the square of the deviation.</summary>
    private static bool Vanishing(Stride stride, double[] before, double[] after, ref double widest)
    {
        widest = Math.Max(widest, Norm(before));
        var ratio = after.Dot(after) / before.Dot(before);
        var left = stride.To.Solution.Shares.Plus(stride.From.Solution.Shares, -1).Largest() * ratio / (1 - ratio);
        return ratio < 0.8 && Norm(after) < 0.05 * widest && (left < 1e-6 || Norm(after) < 1e-3 * widest);
    }
}
