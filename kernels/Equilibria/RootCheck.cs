using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>Judges a state by its residuals, not by an iteration's having stopped there.</summary>
internal sealed class RootCheck
{
    /// <summary>
    /// The noise in a rate, as a share of the terms that cancel in it. It allows for thousands of roundings.
    /// </summary>
    private const double RelativeNoise = 1e-12;

    /// <summary>
    /// A polished root's residual is below this share of the noise. The last iterate just beyond a fold's is not.
    /// </summary>
    private const double PolishedShare = 0.02;

    /// <summary>
    /// Parameters that cancel exactly inflate the noise. So a relative change of the states by no more than this must
    /// also be enough to explain the residual.
    /// </summary>
    private const double LargestBackwardError = 1e-3;

    /// <summary>
    /// A species that adds less than this share of the noise to every rate cannot be told from an absent one.
    /// </summary>
    private const double SmallestEffect = 0.01;

    /// <summary>
    /// A divisor that has cancelled to this share of its terms leaves no digit in its quotient's slopes. The noise
    /// there is so large that any state would pass for a root.
    /// </summary>
    private const double LeastDivisor = 1e-7;

    private readonly FaceEquations face;
    private readonly Sym[] values;
    private readonly Sym[][] slopes;

    /// <summary>
    /// By equation and state: how much the first would change if the second were removed, to first order.
    /// </summary>
    private readonly Sym[][] effects;
    private readonly Sym[] noise;

    public RootCheck(FaceEquations face, Sym[] x)
    {
        this.face = face;
        (values, slopes) = face.At(x);
        Sym Effect(int i, int j) => Select(face.Present[j], Abs(slopes[i][j]) * face.Size(j, x[j]), 0);
        effects = Each(x.Length, i => Each(x.Length, j => Effect(i, j)));
        var magnitudes = Magnitude.Of(values);
        noise = Each(x.Length, i => RelativeNoise * (magnitudes[i] + Sum(effects[i])));

        var states = face.System.States;
        var areRounding = Magnitude.DivideByRounding(face.System.Rates, states, LeastDivisor);
        var atX = Graph.Substitute([.. areRounding.Select(one => one.Node)], states, x);
        Cond IsUnknown(int i) => face.Present[i] & (new Cond(atX[i]) | !IsFinite(values[i]));
        var isKnown = IsFinite(Sum(x)) & !Cond.Any(Each(x.Length, IsUnknown));
        IsEquilibrium = Cond.All([.. Each(x.Length, IsBalanced), .. Each(x.Length, Matters), isKnown]);
        var groupInvades = GroupInvasion.ByPivots(face, slopes);
        Invades = Each(x.Length, i => face.MayEnter(i) & (GrowsAlone(i) | (face.IsInGroup(i) ? groupInvades : false)));
    }

    public Cond IsEquilibrium { get; }

    /// <summary>Whether each state is an absent species that would grow.</summary>
    public Cond[] Invades { get; }

    private Cond IsBalanced(int i)
    {
        var residual = Abs(values[i]);
        var isSmall = residual <= PolishedShare * noise[i] & residual <= LargestBackwardError * Sum(effects[i]);
        var staysAbsent = face.IsPerCapita(i) ? Cond.True : residual <= 0;
        return (face.Present[i] & isSmall) | (!face.Present[i] & staysAbsent);
    }

    /// <summary>
    /// Whether a species is absent or affects some rate. If neither, the root is only a rounded copy of the equilibrium
    /// without that species.
    /// </summary>
    private Cond Matters(int state)
    {
        if (!face.IsPerCapita(state))
        {
            return true;
        }

        Cond Affects(int i) =>
            effects[i][state].IsZero ? false : face.Present[i] & effects[i][state] > SmallestEffect * noise[i];
        return !face.Present[state] | Cond.Any(Each(values.Length, Affects));
    }

    private Cond GrowsAlone(int i) => !(values[i] <= (face.IsPerCapita(i) ? noise[i] : 0));
}
