using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>
/// Judges an iterate of Newton's method from the values and slopes that its move needs anyway. A large model gets this
/// in place of <see cref="RootCheck"/>, whose bounds on rounding would be several times the size of its equations.
/// </summary>
internal sealed class IterateCheck
{
    /// <summary>
    /// As a share of all that the present states add to a rate, the noise in it. It allows for thousands of roundings.
    /// </summary>
    private const double RelativeNoise = 1e-12;

    /// <summary>
    /// A species below this share of its typical size is a rounded 0, as where it is just able to invade.
    /// </summary>
    private const double VanishedShare = 1e-12;

    private readonly FaceEquations face;
    private readonly Sym[] x;
    private readonly Sym[] values;

    /// <summary>For each equation, the sum of what it would change by without each state, to first order.</summary>
    private readonly Sym[] effects;

    public IterateCheck(FaceEquations face, Sym[] x, Sym[] values, Sym[][] slopes)
    {
        this.face = face;
        this.x = x;
        this.values = values;
        var sizes = Each(x.Length, j => face.Size(j, x[j]));
        Sym Effect(Sym slope, int j) => slope.IsZero ? Sym.Zero : Select(face.Present[j], Abs(slope), 0) * sizes[j];
        effects = Array.ConvertAll(slopes, row => Sum(row.Select(Effect)));
    }

    /// <summary>Whether every residual is only noise.</summary>
    public Cond IsRoot => IsWithin(RelativeNoise);

    /// <summary>Whether a relative change of the states by this share is enough to explain every residual.</summary>
    public Cond IsWithin(double share)
    {
        Cond IsBalanced(int i)
        {
            var residual = Abs(values[i]);
            var staysAbsent = face.IsPerCapita(i) ? Cond.True : residual <= 0;
            return (face.Present[i] & residual <= share * effects[i] & IsFinite(effects[i]))
                | (!face.Present[i] & staysAbsent);
        }

        return Cond.All(Each(x.Length, IsBalanced)) & IsFinite(Sum(x));
    }

    public Cond HasVanished(int state) =>
        face.IsPerCapita(state) ? face.Present[state] & x[state] < VanishedShare * face.Typical[state] : false;

    /// <summary>Whether a state is an absent species that would grow by itself.</summary>
    public Cond GrowsAlone(int state) =>
        face.MayEnter(state) & !(values[state] <= (face.IsPerCapita(state) ? RelativeNoise * effects[state] : 0));
}
