using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Kernels.Switching;

/// <summary>A flow and some expressions of it, frozen at their switches on the state.</summary>
internal sealed class SwitchedSystem
{
    /// <summary>
    /// An orbit that is pushed off a threshold is back in finite time. The eigenvalue across it is made this many times
    /// the rate of that return, so that those along it lead.
    /// </summary>
    private const double Firmness = 1e4;

    public SwitchedSystem(OdeSystem system, Sym[] observed)
    {
        var size = system.Size;
        var positive = system.States.Where((_, i) => system.IsSpecies[i] && system.HasLogarithm(i));
        var located = system.IsMap ? [] : SwitchFinder.Find([.. system.Rates, .. observed], system.States, positive);
        Formulas = new FrozenFormulas([.. system.Rates, .. system.PerCapita.Select(rate => rate ?? 0), .. observed], located);
        var values = Formulas.Values;
        Frozen = system with { Rates = values[..size], PerCapita = Each(size, i => system.PerCapita[i] is null ? null : values[size + i]) };
        Observed = values[(2 * size)..];
        Sliding = new Sliding(system, Frozen.FactoredRates, Formulas.Thresholds);
    }

    public FrozenFormulas Formulas { get; }

    public OdeSystem Frozen { get; }

    public Sym[] Observed { get; }

    public Sliding Sliding { get; }

    /// <summary>The system as Newton's method should see it. Without a threshold that can hold an orbit, it is unchanged.</summary>
    public static OdeSystem AtRest(OdeSystem system)
    {
        if (new SwitchedSystem(system, []) is not { Sliding.Able: [_, ..] } switched)
        {
            return system;
        }

        var values = switched.Resting(switched.Formulas.Values);
        return system with
        {
            Rates = values[..system.Size],
            PerCapita = Each(system.Size, i => system.PerCapita[i] is null ? null : values[system.Size + i]),
            JudgedRates = switched.Resting(switched.Frozen.FactoredRates, isFirm: true),
        };
    }

    /// <summary>
    /// Wherever a threshold could draw the state in at a rate in proportion to its gap, these formulas have it do so, and
    /// elsewhere they are as written. So the roots of the rates are the equilibria and the rests on thresholds.
    /// </summary>
    /// <param name="frozen">Some of this system's formulas.</param>
    /// <param name="isFirm">For eigenvalues. The roots are the same, but Newton's method would not find them from afar.</param>
    public Sym[] Resting(Sym[] frozen, bool isFirm = false)
    {
        var pulls = Array.ConvertAll(Sliding.Able, threshold => threshold.Gap / threshold.Scale(Frozen));
        var mode = Sliding.Decide(Formulas.AsWritten(), Array.ConvertAll(pulls, _ => Cond.True), pulls);
        var amounts = Sliding.Amounts(isFirm ? Array.ConvertAll(pulls, pull => Firmness * pull) : pulls);
        return Graph.Substitute(Sliding.Mixed(frozen, amounts), mode);
    }
}
