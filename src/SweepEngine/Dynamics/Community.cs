using SweepEngine.Kernels;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Dynamics;

/// <summary>What a study's equations imply about its states: which are species, and which have a per-capita rate.</summary>
internal sealed class Community
{
    /// <summary>A quota that is switched off at 0 has a per-capita rate there, and none beside it.</summary>
    private const double JustAboveZero = 1e-250;

    private readonly StudyDefinition study;
    private readonly StartSurface[] surfaces;
    private readonly OmittedSpecies omitted;
    private readonly Jumps jumps;

    public Community(StudyDefinition study, ModelProbe probe)
    {
        this.study = study;
        Probe = probe;
        jumps = new Jumps(study, Probe);
        IsSpecies = Each(Size, state => study.BoundsOfStart(state).Low >= 0);

        // A state that can change sign may drag others below 0 with it, so the doubt has to spread.
        while (Enumerable.Range(0, Size).FirstOrDefault(i => IsSpecies[i] && CanCrossZero(i), -1) is >= 0 and var crossing)
        {
            IsSpecies[crossing] = false;
        }

        var model = study.Model;
        IsRunningTotal = study.Analysis.IsAsymptotic
            ? RunningTotals.Find(model, jumps.Watched, IsSpecies, () =>
                ConservedSums.Everywhere(jumps.AddedTo(model.Rates, new bool[Size]), Probe, IsSpecies).Weights)
            : new bool[Size];
        IsSpecies = Each(Size, i => IsSpecies[i] && !IsRunningTotal[i]);
        Rates = Each(Size, i => IsRunningTotal[i] ? Sym.Zero : model.Rates[i]);
        PerCapita = Each(Size, i => IsRunningTotal[i] ? null : FindPerCapita(i));
        CanJumpToZero = Each(Size, i => (model.IsMap || jumps.Moves(i)) && jumps.CanReachZero(i, IsSpecies));

        surfaces =
        [
            .. StartSurfaces.Find(study, Probe).Where(surface => !surface.Members.Any(i => IsRunningTotal[i] || jumps.Moves(i))),
        ];
        foreach (var surface in surfaces.Where(surface => surface.HoldsEveryStart))
        {
            Withdraw(surface, surface.Drift(model.States, model.Rates), Rates, PerCapita);
        }

        omitted = new OmittedSpecies(study, this);
    }

    public ModelProbe Probe { get; }

    public int Size => study.Model.States.Length;

    /// <summary>Whether each state starts at 0 or above and can never fall below.</summary>
    public bool[] IsSpecies { get; }

    /// <summary>
    /// Whether each state only adds something up. An analysis of the long run holds it still, and reports null for it.
    /// </summary>
    public bool[] IsRunningTotal { get; }

    /// <summary>Whether each state is a species that some case leaves out.</summary>
    public bool[] CanBeOmitted => omitted.CanBeOmitted;

    /// <summary>The model's rates, with running totals held still and the start's surface made a conservation law.</summary>
    public Sym[] Rates { get; }

    /// <summary>Each rate divided by its state, where that stays finite as the state goes to 0.</summary>
    public Sym?[] PerCapita { get; }

    /// <summary>Whether an event or a generation can take each state to 0, or from it, so that it has no logarithm.</summary>
    public bool[] CanJumpToZero { get; }

    /// <summary>Rates that conserve a sum only if the events do too.</summary>
    public Sym[] Changes => jumps.AddedTo(Rates, IsRunningTotal);

    /// <summary>The model at a point, and perhaps at a fixed time.</summary>
    public OdeSystem At(PointInputs point, double? time)
    {
        var model = study.Model;
        Sym[] rates = [.. Rates];
        Sym?[] growth = [.. PerCapita];
        foreach (var surface in surfaces)
        {
            // A point that starts beside the surface follows the equations as they were written.
            var (holds, drift) = (surface.Holds(point), surface.Drift(model.States, model.Rates));
            var change = surface.HoldsEveryStart ? SymMath.Select(holds, 0, -drift) : SymMath.Select(holds, drift, 0);
            Withdraw(surface, change, rates, growth);
        }

        var bound = point.Bind([.. rates, .. growth.Select(rate => rate ?? Sym.Zero)]);
        bound = time is null ? bound : Graph.Substitute(bound, [model.Time], [time.Value]);
        Sym?[] perCapita = [.. PerCapita.Select((rate, i) => rate is null ? null : bound[Size + i])];
        return new OdeSystem(model.States, model.Time, bound[..Size], perCapita, IsSpecies, point.Start)
        {
            IsLeftOut = omitted.At(point),
            CanJumpToZero = CanJumpToZero,
            Next = model.Next is { } next
                ? point.Bind(Each(Size, i => rates[i] == model.Rates[i] ? next[i] : model.States[i] + rates[i]))
                : null,
            Events = Array.ConvertAll(model.Events, one =>
                (one with { After = Each(Size, i => IsRunningTotal[i] ? model.States[i] : one.After[i]) }).Rewritten(point.Bind)),
        };
    }

    private void Withdraw(StartSurface surface, Sym drift, Sym[] rates, Sym?[] perCapita)
    {
        foreach (var i in surface.Members)
        {
            rates[i] -= study.Model.States[i] * drift;
            perCapita[i] = perCapita[i] is { } own ? own - drift : null;
        }
    }

    private Dictionary<Sym, Interval> BoundsAtZero(int state, Sym expression)
    {
        var variables = Probe.Bounds(IsSpecies);
        variables[study.Model.States[state]] = Interval.Point(0);
        return Interval.Evaluate(Graph.Order([expression]), variables);
    }

    private bool CanCrossZero(int state)
    {
        if (!study.Analysis.IsSteadyState && jumps.CanTurnNegative(state, IsSpecies))
        {
            return true;
        }

        var rate = study.Model.Rates[state];
        var interpreter = new Interpreter(Probe.Variables, [rate]);
        return BoundsAtZero(state, rate)[rate].Low < 0 && Probe.Sample(IsSpecies).Any(sample =>
        {
            sample[state] = 0;
            return interpreter.Evaluate(sample)[0] < 0;
        });
    }

    private Sym? FindPerCapita(int state)
    {
        var rate = study.Model.Rates[state];
        var bounds = BoundsAtZero(state, rate);
        if (!bounds[rate].IsZero)
        {
            return null;
        }

        var perCapita = Quotient.Of(rate, study.Model.States[state], node => bounds[node].IsZero);
        var atZero = new Interpreter(Probe.Variables, [perCapita]);
        var finite = Probe.Sample(IsSpecies).Take(24).All(sample =>
        {
            // Where the other states or the parameters make the rate overflow anyway, the sample says nothing.
            var elsewhere = atZero.Evaluate(sample)[0];
            return !(Math.Abs(elsewhere) < 1e30) || Array.TrueForAll([0, JustAboveZero], density =>
            {
                sample[state] = density;
                return Math.Abs(atZero.Evaluate(sample)[0]) < 1e150;
            });
        });
        return finite ? perCapita : null;
    }
}
