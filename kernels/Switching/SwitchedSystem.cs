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
        var perCapita = Each(size, i => system.PerCapita[i] is null ? null : values[size + i]);
        Frozen = system with { Rates = values[..size], PerCapita = perCapita };
        Observed = values[(2 * size)..];
        Sliding = new Sliding(system, Frozen.FactoredRates, Formulas.Thresholds);
    }

    public FrozenFormulas Formulas { get; }

    public OdeSystem Frozen { get; }

    public Sym[] Observed { get; }

    public Sliding Sliding { get; }

    /// <summary>
    /// The system and some expressions as Newton's method should see them. Without a threshold that can hold an orbit,
    /// they are unchanged.
    /// </summary>
    public static (OdeSystem System, Sym[] Observed) AtRest(OdeSystem system, Sym[] observed)
    {
        if (new SwitchedSystem(system, observed) is not { Sliding.Able: [_, ..] } switched)
        {
            return (system, observed);
        }

        var (values, size) = (switched.Resting(switched.Formulas.Values), system.Size);
        var resting = system with
        {
            Rates = values[..size],
            PerCapita = Each(size, i => system.PerCapita[i] is null ? null : values[size + i]),
            JudgedRates = switched.Resting(switched.Frozen.FactoredRates, isFirm: true),
        };
        return (resting, values[(2 * size)..]);
    }

    /// <summary>
    /// Whether an orbit that stays within a relative distance of an equilibrium meets no switch and no event's test, other
    /// than a threshold that the equilibrium lies on.
    /// </summary>
    public static Cond IsClearAround(OdeSystem system, Sym[] rest, Sym[] orbit, Sym distance)
    {
        Sym[] written = [.. system.Rates, .. system.Events.Select(one => (one.When ?? false).Node)];
        var frozen = new FrozenFormulas(written, SwitchFinder.Find(written, system.States, []));
        var sides = frozen.AsWritten();
        return Cond.All(frozen.Thresholds.Where(threshold => threshold.Jumps).Select(threshold =>
        {
            var pair = Graph.Substitute([threshold.Gap, threshold.Scale(system)], sides);
            Sym[] At(Sym[] state) => Graph.Substitute(pair, [system.Time, .. system.States], [0, .. state]);
            Sym[] there = At(rest), here = At(orbit);
            return !(SymMath.Abs(there[0]) > 1e-9 * there[1])
                | (there[0] * here[0] > 0 & SymMath.Abs(there[0]) > distance * there[1]);
        }));
    }

    /// <summary>
    /// Wherever a threshold could draw the state in at a rate in proportion to its gap, these formulas have it do so, and
    /// elsewhere they are as written. So the roots of the rates are the equilibria and the rests on thresholds.
    /// </summary>
    /// <param name="frozen">Some of this system's formulas.</param>
    /// <param name="isFirm">For eigenvalues. The roots are the same, but Newton's method would not find them from afar.</param>
    private Sym[] Resting(Sym[] frozen, bool isFirm = false)
    {
        var pulls = Array.ConvertAll(Sliding.Able, threshold => threshold.Gap / threshold.Scale(Frozen));
        var mode = Sliding.Decide(Formulas.AsWritten(), Array.ConvertAll(pulls, _ => Cond.True), pulls);
        var amounts = Sliding.Amounts(isFirm ? Array.ConvertAll(pulls, pull => Firmness * pull) : pulls);
        return Graph.Substitute(Sliding.Mixed(frozen, amounts), mode);
    }
}
