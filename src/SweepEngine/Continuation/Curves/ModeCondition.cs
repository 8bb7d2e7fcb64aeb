using System.Numerics;
using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Curves;

/// <summary>
/// A bifurcation as a function of the modes. Single eigenvalues are not smooth where two meet, so it uses products and
/// sums of them, which are.
/// </summary>
/// <param name="kind">The bifurcation.</param>
/// <param name="invaders">For a transcritical one, the species.</param>
/// <param name="turning">For a pair, its <see cref="Modes.Turning"/> nearby, by which it is told from other pairs.</param>
internal sealed class ModeCondition(Bifurcation kind, long invaders, double turning = double.NaN) : Condition
{
    public bool IsOfPair => kind is Bifurcation.Hopf or Bifurcation.Torus;

    /// <summary>Above 0 on the true part of a Hopf or torus curve. Beyond, the pair is real and nothing happens.</summary>
    public double Turning(Modes? modes) => modes?.NeutralPair(turning) is ( >= 0 and var i, var j)
        ? modes.Turning(i, j)
        : double.NaN;

    /// <summary>On a fold curve, 0 where a second mode is critical too: the sum of the products of all modes but one.</summary>
    public static double SecondZero(Modes? modes)
    {
        Complex product = 1, sum = modes is null ? double.NaN : 0;
        foreach (var value in modes?.Inner ?? [])
        {
            (product, sum) = (product * (value - modes!.Rest), sum * (value - modes.Rest) + product);
        }

        return sum.Real;
    }

    public override double[]? Values(Curve curve, double[] unknowns)
    {
        if (curve.ModesAt(unknowns) is not { } modes)
        {
            return null;
        }

        if (IsOfPair)
        {
            return modes.NeutralPair(turning) is ( >= 0 and var i, var j) ? [modes.Imbalance(i, j)] : null;
        }

        return [invaders != 0
            ? modes.InvasionGrowth(invaders)
            : Distance(modes, kind == Bifurcation.PeriodDoubling ? -1 : modes.Rest)];
    }

    public override Condition Around(Curve curve, double[] unknowns, double[] tangent) =>
        IsOfPair ? new ModeCondition(kind, invaders, Turning(curve.ModesAt(unknowns))) : this;

    /// <summary>Multipliers can be huge, and then change fast, so each factor is kept below 1.</summary>
    private static double Distance(Modes modes, double critical)
    {
        Complex product = 1;
        foreach (var value in modes.Inner)
        {
            product *= (value - critical) / (modes.AreMultipliers ? double.Hypot(1, value.Magnitude) : 1);
        }

        return product.Real;
    }
}
