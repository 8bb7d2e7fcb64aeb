using SweepEngine.Dynamics;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// Finds one equilibrium of a model that is too large to search: the one that its start leads to. The orbit is followed
/// in ever longer legs, and the active-set method solves from a leg's mean state. That mean also lies near the unstable
/// equilibrium inside a cycle or chaos; in Lotka and Volterra's webs it tends to it.
/// </summary>
internal sealed class FollowedSearch
{
    /// <summary>The orbit only has to stay in its basin, and to give Newton's method a guess.</summary>
    private const double Rtol = 1e-5;

    /// <summary>An orbit gets to this time only if it is at rest, and never takes so many steps.</summary>
    private const double Horizon = 1e30;
    private const long MostSteps = 1_000_000;

    /// <summary>Whatever the unit of time, the step control soon finds its own step from this.</summary>
    private const double FirstStep = 1e-4;

    /// <summary>The steps after which the first leg ends. Each further leg doubles them, up to the last.</summary>
    private const int FirstLegSteps = 50, LastLegSteps = 3200;

    /// <summary>
    /// Any orbit looks stiff as it comes to rest. With so many more steps, most are done without the stiff method.
    /// </summary>
    private const int StiffDelay = 700;

    /// <summary>A species that starts at 0 is let in at this share of the largest start, in case it invades.</summary>
    private const double SeedShare = 1e-6;

    /// <summary>However small the others become, a state is measured against this share of its typical size.</summary>
    private const double LeastScale = 1e-3;

    /// <summary>A species is dying if a leg cuts its mean to these shares of the last one and of its scale.</summary>
    private const double DyingFall = 0.7, DyingShare = 0.1;

    /// <summary>A solve is worth its cost once a leg changes the mean by no more than this distance.</summary>
    private const double SlowDrift = 0.3;

    /// <summary>An orbit whose last leg moves its mean by no more than this distance may have come to rest.</summary>
    private const double RestingDrift = 1e-3;

    /// <summary>An orbit within this distance of a stable equilibrium is taken to be bound for it.</summary>
    private const double Near = 0.02;

    /// <summary>
    /// So is one within the first of these, if the last leg has cut its distance to the second share. The slowest modes
    /// of hundreds of species would take many times as long to come near.
    /// </summary>
    private const double Approaching = 0.2, Approach = 0.8;

    /// <summary>A start within this distance of an equilibrium is on it, and means it even if it is unstable.</summary>
    private const double OnEquilibrium = 1e-6;

    /// <summary>The moves of the active-set method after a leg, where a longer orbit can still help.</summary>
    private const int EarlyMoves = 6;

    /// <summary>And those at the end: of all unsettled species together, and in all.</summary>
    private const int LastBlockMoves = 12, LastMoves = 60;

    private readonly SetKernels sets;
    private readonly EquilibriumKernels kernels;
    private readonly GoverningEquilibrium governing;
    private readonly ActiveSetMethod activeSet;
    private readonly OrbitSolver solver;
    private readonly Integrator integrator;
    private readonly LazyPass begin, endLeg, measure, guessStart;

    /// <summary>Each state's integral over the leg so far, and its mean over the last whole leg.</summary>
    private readonly Field[] integral, mean;

    /// <summary>The guess that the last leg gave, which the active-set method would overwrite.</summary>
    private readonly Field[] survivors;
    private readonly Field legStart = Field.Zeroed(), lastStep = new();

    /// <summary>The distance of the mean from that of the leg before, and from the solver's solution.</summary>
    private readonly Field drift = Field.Zeroed(), gap = Field.Zeroed();
    private readonly Field isBound = new();
    private readonly Field seemsAtRest = Field.Zeroed();

    public FollowedSearch(SetKernels sets, GoverningEquilibrium governing)
    {
        this.sets = sets;
        this.governing = governing;
        kernels = sets.Kernels;
        integral = Field.Zeroed(kernels.Dynamics.Size);
        mean = Field.Many(kernels.Dynamics.Size);
        survivors = Field.Zeroed(kernels.Dynamics.Size);
        activeSet = new ActiveSetMethod(kernels, entry: mean);

        var defaults = new SolverDefaults(Horizon, Rtol, MostSteps);
        solver = new OrbitSolver(kernels.Dynamics, settings: new(), defaults) { Observed = [] };
        integrator = solver.Integrator(
            "follow", loop => [new StepBudget(loop, lastStep), new StateIntegrals(loop, integral)]);

        begin = kernels.AtStart("follow_start", Begin);
        endLeg = kernels.AtStart("follow_mean", EndLeg);
        measure = kernels.AtStart("follow_gap", Measure);
        guessStart = kernels.AtStart("follow_guess", GuessEverySpecies);
    }

    public IEnumerable<Pass> Passes =>
    [
        .. kernels.Passes, begin.Pass, .. integrator.Passes, endLeg.Pass, measure.Pass, guessStart.Pass,
        activeSet.Pass, .. sets.Passes, .. governing.Passes,
    ];

    /// <summary>Gives each point of an empty set its equilibrium, if one is found.</summary>
    public void Run(EquilibriumSet set)
    {
        using var orbits = set.Sheet.All.Spread(1, kernels.Fields.Totals);
        begin.Run(orbits.All);
        kernels.Solver.Run(orbits.All);
        Keep(Classified(Measured(orbits.All).WhereWithin(gap, 0, OnEquilibrium)));
        orbits.All.Fill(gap, 0);

        var moving = orbits.All.WhereNot(sets.Count);
        for (var steps = FirstLegSteps; steps <= LastLegSteps && moving.Count > 0; steps *= 2)
        {
            moving.Fill(lastStep, steps);
            integrator.Run(moving);
            endLeg.Run(moving);
            moving = moving.WhereIs(solver.Fields.StopReason, StopReason.Paused);
            if (steps < LastLegSteps)
            {
                KeepAttracting(moving.WhereWithin(drift, 0, SlowDrift));
                moving = moving.WhereNot(sets.Count);
            }
        }

        // What is left rests, oscillates, or has run away. Any equilibrium that cannot be invaded will do.
        var open = orbits.All.WhereNot(sets.Count);
        var bounded = open.WhereWithin(solver.Fields.StopReason, StopReason.Arrived, StopReason.Paused);
        bounded.Copy(survivors, kernels.Fields.Guess);
        KeepAny(bounded);

        // A patch that its neighbours feed may only have seemed to die.
        bounded = bounded.WhereNot(sets.Count);
        bounded.Copy(mean, kernels.Fields.Guess);
        KeepAny(bounded);
        open = open.WhereNot(sets.Count);
        guessStart.Run(open);
        KeepAny(open);

        // On a continuum Newton's method may not converge at all, though the orbit comes to rest.
        var resting = bounded.WhereNot(sets.Count).WhereWithin(drift, 0, RestingDrift);
        resting.Fill(seemsAtRest, 1);
        resting.Return([seemsAtRest], [seemsAtRest]);
        governing.FollowStart(set, set.Sheet.All.Where(seemsAtRest));
        governing.Choose(set, set.Sheet.All.WhereNot(seemsAtRest));
    }

    private static Sym Typical(Sym start) => Select(Equal(start, 0), 1, Abs(start));

    /// <summary>
    /// What each state is measured against, beside its own value: its typical size, or the states' average if less.
    /// </summary>
    private static Sym[] Scales(Sym[] state, Sym[] start)
    {
        var average = Sum(state.Select(Abs)) / state.Length;
        return Array.ConvertAll(start, own => Clamp(average, LeastScale * Typical(own), Typical(own)));
    }

    /// <summary>The largest difference in any state, as a share of its value plus its scale.</summary>
    private static Sym Distance(Sym[] state, Sym[] other, Sym[] start)
    {
        var scales = Scales(state, start);
        return MaxAbs(Each(state.Length, i => (other[i] - state[i]) / (Abs(state[i]) + scales[i])));
    }

    private void KeepAttracting(RowSet rows)
    {
        rows.Copy(survivors, kernels.Fields.Guess);
        activeSet.Run(rows, EarlyMoves, EarlyMoves);

        // An orbit beside an unstable equilibrium may only be passing it.
        Keep(Classified(Measured(rows).Where(isBound)).WhereWithin(kernels.Spectrum.Sign, -1, 0));
    }

    private void KeepAny(RowSet rows)
    {
        activeSet.Run(rows, LastBlockMoves, LastMoves);
        Keep(Classified(Uninvadable(rows)));
    }

    private RowSet Uninvadable(RowSet rows) => rows.WhereIs(kernels.Fields.Verdict, NewtonVerdict.Uninvadable);

    /// <summary>The rows on which the solver has found an equilibrium, with the mean's gap from it.</summary>
    private RowSet Measured(RowSet rows)
    {
        var solved = Uninvadable(rows);
        measure.Run(solved);
        return solved;
    }

    private RowSet Classified(RowSet rows)
    {
        if (rows.Count > 0)
        {
            kernels.Spectrum.Run(rows);
        }

        return rows;
    }

    private void Keep(RowSet rows)
    {
        rows.Fill(sets.Count, 1);
        rows.Return([.. sets.Member, sets.Count], [.. sets.Member, sets.Count]);
    }

    private void Begin(SheetPassBuilder pass, Sym[] start)
    {
        var seed = SeedShare * Typical(MaxAbs(start));
        bool MayInvade(int i) => kernels.Faces.CanVanish[i] && !kernels.Dynamics.CanBeOmitted[i];
        solver.Begin(pass, Each(start.Length, i => Select(MayInvade(i) & Equal(start[i], 0), seed, start[i])));
        pass.Write(solver.Fields.Until, Horizon);
        pass.Write(solver.Fields.StepSize, kernels.Dynamics.IsMap ? 0 : FirstStep);
        pass.Write(solver.Fields.MayRevive, 1);
        pass.Write(solver.Fields.StiffnessScore, -StiffDelay);
        pass.Write(mean, start);
        pass.Write(kernels.Fields.Guess, start);
    }

    private void GuessEverySpecies(SheetPassBuilder pass, Sym[] start)
    {
        var isSpecies = kernels.Dynamics.IsSpecies;
        pass.Write(kernels.Fields.Guess, Each(start.Length, i => isSpecies[i] ? Typical(start[i]) : start[i]));
        pass.Write(mean, start);
    }

    private void EndLeg(SheetPassBuilder pass, Sym[] start)
    {
        var time = pass.Read(solver.Fields.Time);
        var duration = time - pass.Read(legStart);
        var before = pass.Read(mean);
        var now = Array.ConvertAll(pass.Read(integral), total => total / duration);
        var scales = Scales(now, start);
        Cond IsDying(int i) =>
            kernels.Faces.CanVanish[i] ? now[i] < DyingFall * before[i] & now[i] < DyingShare * scales[i] : false;

        pass.Write(drift, Distance(now, before, start));
        pass.Write(survivors, Each(now.Length, i => Select(IsDying(i), 0, now[i])));
        pass.Write(mean, now);
        pass.Write(integral, Each(now.Length, _ => Sym.Zero));
        pass.Write(legStart, time);
    }

    private void Measure(SheetPassBuilder pass, Sym[] start)
    {
        var distance = Distance(pass.Read(kernels.Fields.Solution), pass.Read(mean), start);
        pass.Write(isBound, distance <= Near | distance <= Min(Approaching, Approach * pass.Read(gap)));
        pass.Write(gap, distance);
    }

    /// <summary>Integrates the states by the rectangle rule, which is enough for a guess.</summary>
    private sealed class StateIntegrals(IntegrationLoop loop, Field[] fields) : IStepObserver
    {
        public void Record(Cond good, Cond taken)
        {
            foreach (var (i, total) in loop.Pass.Keep(fields).Index())
            {
                total.SetWhen(taken, total.Value + loop.Size * loop.Transform.State(i, loop.Landing[i]));
            }
        }
    }
}
