using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Dynamics;

/// <summary>
/// The species that a case leaves out by setting them to 0, as a control does its predator. They take no part in an
/// equilibrium, and that they could invade does not count against it.
/// </summary>
internal sealed class OmittedSpecies
{
    private readonly StudyDefinition study;
    private readonly Community community;
    private readonly CaseAxis? cases;

    /// <summary>For each state, the cases in which it starts at 0.</summary>
    private readonly int[][] atZero;

    public OmittedSpecies(StudyDefinition study, Community community)
    {
        (this.study, this.community, cases) = (study, community, study.Plan.Axes.OfType<CaseAxis>().FirstOrDefault());
        atZero = Each(community.Size, state =>
            community.IsSpecies[state] && cases?.Names.ToList().IndexOf(NameOf(state)) is >= 0 and { } name
                ? Enumerable.Range(0, (int)cases.Count).Where(one => Value(name, one) == 0).ToArray()
                : []);
        CanBeOmitted = Each(community.Size, state => atZero[state].Any(one => cases!.Sets(one, NameOf(state))));
    }

    /// <summary>Whether some case sets each state to 0.</summary>
    public bool[] CanBeOmitted { get; }

    public Cond[] At(PointInputs point)
    {
        var named = Each(community.Size, state => CanBeOmitted[state] ? IsNamed(point, state) : Cond.False);
        if (!CanBeOmitted.Contains(true))
        {
            return named;
        }

        // One without a per-capita rate stays out only while all that feed it do, as the exposed and the infectious.
        var model = study.Model;
        bool IsFed(int i) => community.IsSpecies[i] && community.PerCapita[i] is null;
        var omitted = Each(named.Length, i => !IsFed(i) ? named[i]
            : Graph.Uses([community.Rates[i]], model.Time) ? Cond.False : Equal(point.Start[i], 0));
        var rates = point.Bind(community.Rates);
        foreach (var _ in Enumerable.Range(0, named.Length).Where(IsFed))
        {
            var anyState = Each(named.Length, i => Select(omitted[i], 0, 0.61 + 0.013 * i));
            var inflow = Graph.Substitute(rates, model.States, anyState);
            omitted = Each(named.Length, i => IsFed(i) ? omitted[i] & Equal(inflow[i], 0) : omitted[i]);
        }

        var isMeant = Cond.Any(Each(named.Length, i => named[i] & omitted[i]));
        return Each(named.Length, i => IsFed(i) ? omitted[i] & isMeant : omitted[i]);
    }

    private string NameOf(int state) => study.Model.States[state].Name!;

    private double Value(int name, int one)
    {
        Span<double> value = [0];
        cases!.Read(name, one, value);
        return value[0];
    }

    /// <summary>A case that merely inherits a 0 from <c>[initial]</c> is told apart by its other settings.</summary>
    private Cond IsNamed(PointInputs point, int state)
    {
        var naming = Array.FindAll(atZero[state], one => cases!.Sets(one, NameOf(state)));
        if (naming.Length == atZero[state].Length)
        {
            return Equal(point.Start[state], 0);
        }

        var first = study.Plan.Varied.ToList().IndexOf(cases!.Names[0]);
        Cond IsCase(int one) => Cond.All(Each(cases.Names.Count, name => Equal(point.Varied[first + name], Value(name, one))));
        return Cond.Any(naming.Select(IsCase));
    }
}
