using SweepEngine.Dynamics;
using SweepEngine.Kernels;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// Asks the dynamics what the equations of equilibrium cannot say. Each row of a fresh sheet is one orbit, and its end is left
/// in the solver's guess. Time is counted in the model's own fastest scale, so that its units do not matter.
/// </summary>
internal sealed class Settling
{
    /// <summary>Two uneven directions from an equilibrium, and their opposites.</summary>
    public const int Sides = 4;

    /// <summary>The share by which a state may yet move in as much time again, and still be at rest.</summary>
    private const double Drift = 1e-6;

    /// <summary>The share of its start below which a falling species has vanished.</summary>
    private const double Vanished = 1e-20;

    /// <summary>The largest share by which a state is pushed off an equilibrium.</summary>
    private const double Push = 0.05;

    private readonly EquilibriumKernels kernels;
    private readonly OrbitSolver orbits;
    private readonly DepartureFields departure;
    private readonly Field timeScale = new(), span = new(), side = new();
    private readonly Integrator integrator;
    private readonly LazyPass fromStart, fromBeside, extend, judge;

    public Settling(EquilibriumKernels kernels, string name, double rtol)
    {
        (this.kernels, departure) = (kernels, new DepartureFields(kernels.Dynamics.Size));
        var defaults = new SolverDefaults(Horizon: 1e30, rtol, MaxSteps: 1_000_000);
        orbits = new OrbitSolver(kernels.Dynamics, settings: new(), defaults) { Observed = [] };
        integrator = orbits.Integrator(name, loop =>
        {
            loop.Pass.Write(kernels.Fields.Guess, loop.Transform.Evaluate(kernels.Study.Model.States, loop.Time, loop.Start));
            return [new Departure(loop, departure, kernels.Faces.CanVanish)];
        });

        fromStart = Map($"{name}_start", (pass, system) => Begin(pass, system, system.Start));
        fromBeside = Map($"{name}_push", (pass, system) => Begin(pass, system, Beside(pass, system)));
        extend = Map($"{name}_span", (pass, _) => pass.Write(orbits.Fields.Until, pass.Read(span) * pass.Read(timeScale)));
        judge = Map($"{name}_rest", WriteRest);
    }

    public Field IsAtRest { get; } = new();

    /// <summary>1 where an orbit from beside an equilibrium has lost one of its species, or has run away.</summary>
    public Field HasLeft { get; } = new();

    public IEnumerable<Pass> Passes => [fromStart.Pass, fromBeside.Pass, extend.Pass, .. integrator.Passes, judge.Pass];

    /// <summary>From the initial state, through longer and longer spans until it rests or has used its steps.</summary>
    public void FromStart(RowSet rows, int steps, params ReadOnlySpan<double> spans)
    {
        fromStart.Run(rows);
        foreach (var length in spans)
        {
            Advance(rows, steps, length);
            rows = rows.WhereNot(IsAtRest).WhereIs(orbits.Fields.StopReason, StopReason.Arrived);
        }
    }

    /// <summary>From beside the solver's solution, each copy on the next of its <see cref="Sides"/>.</summary>
    public void FromBeside(Sheet orbits, int steps, int firstSide)
    {
        orbits.Repeat(side, Each<double>(orbits.Copies, copy => firstSide + copy));
        var rows = orbits.All;
        rows.Copy(kernels.Fields.Solution, departure.Home);
        fromBeside.Run(rows);
        Advance(rows, steps, 1e12);
    }

    private void Advance(RowSet rows, int steps, double length)
    {
        rows.Fill(departure.Budget, steps);
        rows.Fill(span, length);
        extend.Run(rows);
        integrator.Run(rows);
        judge.Run(rows);
    }

    private LazyPass Map(string name, Action<SheetPassBuilder, OdeSystem> write) => new(() =>
    {
        var (pass, system) = kernels.Begin(name);
        write(pass, system);
        return pass.Map();
    });

    private void Begin(SheetPassBuilder pass, OdeSystem system, Sym[] state)
    {
        // Products of entries that mirror each other do not depend on the states' units.
        var slopes = system.JacobianAt(state);
        var speed = Sqrt(Sum(Each(system.Size, i => Sum(Each(i + 1, j => Abs(slopes[i][j] * slopes[j][i]))))));
        var scale = kernels.Study.Model.IsMap ? 1 : Select(speed > 0 & IsFinite(speed), 1 / speed, 1);
        orbits.Begin(pass, state);
        pass.Write(timeScale, scale);
        pass.Write(orbits.Fields.StepSize, kernels.Study.Model.IsMap ? 0 : 1e-2 * scale);
        pass.Write(orbits.Fields.MayRevive, 1);
    }

    /// <summary>The push is uneven, so that it breaks any symmetry.</summary>
    private Sym[] Beside(SheetPassBuilder pass, OdeSystem system)
    {
        var home = pass.Read(kernels.Fields.Solution);
        var sizes = Each(system.Size, i => system.IsSpecies[i] ? home[i] : Abs(home[i]) + 0.1 * system.Typical(i));
        Sym Share(int i, int number) => (number % 2 == 0 ? 1 : -1) * (1 - 2 * ((i + 1) * Math.Sqrt(0.5 + number / 2 * 4.5) % 1));
        var push = Each(system.Size, i =>
            sizes[i] * Sum(Each(Sides, number => Select(Equal(pass.Read(side), number), Share(i, number), 0))));
        if (kernels.Laws.Count > 0)
        {
            // The rates near an equilibrium point in a direction that keeps every total.
            push = Graph.Substitute(system.FactoredRates, system.States, Each(system.Size, i => home[i] + 1e-3 * push[i]));
        }

        var largest = MaxAbs(Each(system.Size, i => Select(sizes[i] > 0, push[i] / sizes[i], 0)));
        return Each(system.Size, i => home[i] + push[i] * (Push / largest));
    }

    private void WriteRest(SheetPassBuilder pass, OdeSystem system)
    {
        Sym[] RatesAt(Sym[] state) => Graph.Substitute(system.FactoredRates, system.States, state);
        Sym[] end = pass.Read(kernels.Fields.Guess), falling = RatesAt(end);
        Cond IsGone(int i) => system.IsSpecies[i]
            ? end[i] < Vanished * system.Typical(i) & falling[i] <= 0
            : Abs(end[i]) < 1e-12 * system.Typical(i);
        var rest = Each(system.Size, i => Select(IsGone(i), 0, end[i]));

        Sym[] rates = RatesAt(rest), magnitudes = Magnitude.Of(rates);
        Sym time = pass.Read(orbits.Fields.Time), outcome = pass.Read(orbits.Fields.StopReason);
        Sym Size(int i) => Abs(rest[i]) + (system.IsSpecies[i] ? 0 : 1e-3 * system.Typical(i));
        Cond IsStill(int i) => Abs(rates[i]) <= Max(1e-14 * magnitudes[i], Drift * Size(i) / time);
        var hasFailed = outcome >= StopReason.NotFinite;
        pass.Write(kernels.Fields.Guess, rest);
        pass.Write(IsAtRest, !hasFailed & Cond.All(Each(system.Size, IsStill)));
        pass.Write(HasLeft, hasFailed | pass.Read(departure.Deepest) > Departure.LostDepth);
    }
}
