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
    /// <summary>
    /// Give unequal densities of no round value, at which an inflow is 0 only if it is so everywhere.
    /// </summary>
    private const double FirstDensity = 0.61, DensityStep = 0.013;

    private readonly StudyDefinition study;
    private readonly Community community;
    private readonly CaseAxis? cases;

    /// <summary>For each state, the cases in which it starts at 0.</summary>
    private readonly int[][] casesAtZero;

    public OmittedSpecies(StudyDefinition study, Community community)
    {
        this.study = study;
        this.community = community;
        cases = study.Plan.Axes.OfType<CaseAxis>().FirstOrDefault();
        casesAtZero = Each(community.Size, CasesAtZero);
        CanBeOmitted = Each(community.Size, state => CasesThatOmit(state).Length > 0);
    }

    /// <summary>Whether some case sets each state to 0.</summary>
    public bool[] CanBeOmitted { get; }

    /// <summary>Whether each state is left out at a point.</summary>
    public Cond[] At(PointInputs point)
    {
        var size = community.Size;
        var isNamed = Each(size, state => CanBeOmitted[state] ? IsNamed(point, state) : Cond.False);

        // A trajectory leaves a species out by its start alone, and is spared the rounds below.
        if (!CanBeOmitted.Contains(true) || study.Analysis.IsTransient)
        {
            return isNamed;
        }

        // A species with an inflow stays out only while all that feed it do, as the exposed and the infectious. Each
        // round takes back those that something present feeds, and a chain needs a round for each of its links.
        var isOut = Each(size, state => HasInflow(state) ? MayStayAtZero(point, state) : isNamed[state]);
        var rates = point.Bind(community.Rates);
        var rounds = Enumerable.Range(0, size).Count(HasInflow);
        for (var round = 0; round < rounds; round++)
        {
            var densities = Each(size, state => Select(isOut[state], 0, FirstDensity + DensityStep * state));
            var inflows = Graph.Substitute(rates, study.Model.States, densities);
            isOut = Each(size, state => HasInflow(state) ? isOut[state] & Equal(inflows[state], 0) : isOut[state]);
        }

        // Starting at 0 leaves a species out only in a case that names one.
        var isMeant = Cond.Any(Each(size, state => isNamed[state] & isOut[state]));
        return Each(size, state => HasInflow(state) ? isOut[state] & isMeant : isOut[state]);
    }

    private bool HasInflow(int state) => community.IsSpecies[state] && community.PerCapita[state] is null;

    private Cond MayStayAtZero(PointInputs point, int state) =>
        Graph.Uses([community.Rates[state]], study.Model.Time) ? Cond.False : Equal(point.Start[state], 0);

    private string NameOf(int state) => study.Model.States[state].Name!;

    private int[] CasesAtZero(int state)
    {
        var canStartAtZero = community.IsSpecies[state] && study.BoundsOfStart(state).Low <= 0;
        var name = canStartAtZero && cases is not null ? cases.Names.ToList().IndexOf(NameOf(state)) : -1;
        return name < 0 ? [] : [.. Enumerable.Range(0, (int)cases!.Count).Where(one => Value(name, one) == 0)];
    }

    /// <summary>Those that set a state to 0 themselves, and do not merely inherit a 0 from <c>[initial]</c>.</summary>
    private int[] CasesThatOmit(int state) => Array.FindAll(casesAtZero[state], one => cases!.Sets(one, NameOf(state)));

    private double Value(int name, int one)
    {
        Span<double> value = [0];
        cases!.Read(name, one, value);
        return value[0];
    }

    /// <summary>
    /// Whether a point's case sets a state to 0. One that inherits its 0 is told by its other settings.
    /// </summary>
    private Cond IsNamed(PointInputs point, int state)
    {
        var omitting = CasesThatOmit(state);
        if (omitting.Length == casesAtZero[state].Length)
        {
            return Equal(point.Start[state], 0);
        }

        var firstColumn = study.Plan.Varied.ToList().IndexOf(cases!.Names[0]);
        Cond IsCase(int one) =>
            Cond.All(Each(cases.Names.Count, name => Equal(point.Varied[firstColumn + name], Value(name, one))));
        return Cond.Any(omitting.Select(IsCase));
    }
}
