using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>Judges a state by its residuals, not by an iteration's having stopped there.</summary>
internal sealed class RootCheck
{
    /// <summary>As a share of the terms that cancel in a rate.</summary>
    private const double Residual = 1e-12;

    /// <summary>A polished root does this much better, and the last iterate just beyond a fold does not.</summary>
    private const double PolishedShare = 0.02;

    private readonly FaceEquations face;
    private readonly Sym[] values;
    private readonly Sym[][] slopes;

    /// <summary>By equation and state: how much the first would change if the second were removed, to first order.</summary>
    private readonly Sym[][] shares;
    private readonly Sym[] noise;

    public RootCheck(FaceEquations face, Sym[] x)
    {
        this.face = face;
        (values, slopes) = face.At(x);
        shares = Each(x.Length, i => Each(x.Length, j => Select(face.Present[j], Abs(slopes[i][j]) * face.Size(j, x[j]), 0)));
        var magnitudes = Magnitude.Of(values);
        noise = Each(x.Length, i => Residual * (magnitudes[i] + Sum(shares[i])));

        IsEquilibrium = Cond.All([.. Each(x.Length, IsBalanced), .. Each(x.Length, Matters), IsFinite(Sum(x))]);
        var groupInvades = GroupInvades();
        Invades = Each(x.Length, i => MayEnter(i) & (GrowsAlone(i) | (face.IsInGroup(i) ? groupInvades : false)));
    }

    public Cond IsEquilibrium { get; }

    /// <summary>Whether each state is an absent species that would grow.</summary>
    public Cond[] Invades { get; }

    /// <summary>
    /// Parameters that cancel exactly inflate the noise, so the states must also be able to explain the residual.
    /// </summary>
    private Cond IsBalanced(int i)
    {
        var residual = Abs(values[i]);
        var isSmall = residual <= PolishedShare * noise[i] & residual <= 1e-3 * Sum(shares[i]);
        return (face.Present[i] & isSmall) | (!face.Present[i] & (face.IsPerCapita(i) ? true : residual <= 0));
    }

    /// <summary>A species that no rate can tell from 0 is the boundary equilibrium seen through rounding.</summary>
    private Cond Matters(int state) => face.IsPerCapita(state)
        ? !face.Present[state] | Cond.Any(Each(values.Length, i => face.Present[i] & shares[i][state] > 0.01 * noise[i]))
        : true;

    private Cond MayEnter(int state) => !face.Present[state] & !face.System.IsLeftOut[state];

    private Cond GrowsAlone(int i) => !(values[i] <= (face.IsPerCapita(i) ? noise[i] : 0));

    /// <summary>
    /// Absent species that feed each other, such as two patches of one prey, invade or die out together. Their block of
    /// the Jacobian is not negative off its diagonal, so it is stable exactly if elimination meets only negative pivots.
    /// </summary>
    private Cond GroupInvades()
    {
        int[] members = [.. Enumerable.Range(0, values.Length).Where(face.IsInGroup)];
        Sym Entry(int i, int j) => Select(MayEnter(i) & MayEnter(j), slopes[i][j], i == j ? -1 : 0);
        var block = Array.ConvertAll(members, i => Array.ConvertAll(members, j => Entry(i, j)));
        var roundings = Each(members.Length, k => Residual * Abs(block[k][k]));
        var grows = Cond.False;
        for (var k = 0; k < members.Length; k++)
        {
            grows |= block[k][k] > roundings[k];
            for (var i = k + 1; i < members.Length; i++)
            {
                var factor = block[i][k] / Min(block[k][k], -roundings[k] - 1e-200);
                for (var j = k + 1; j < members.Length; j++)
                {
                    block[i][j] -= factor * block[k][j];
                }
            }
        }

        return grows;
    }
}
