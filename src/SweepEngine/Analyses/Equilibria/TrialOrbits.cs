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
/// Integrates the model to learn what its equilibria alone cannot say: where the initial state comes to rest, and
/// whether orbits stay around an unstable equilibrium. Each row of a fresh sheet is one orbit, and its end is left in
/// the solver's guess. Time is counted in the model's own fastest scale, so that its units do not matter.
/// </summary>
internal sealed class TrialOrbits
{
    /// <summary>Two uneven directions from an equilibrium, and their opposites.</summary>
    public const int Sides = 4;

    /// <summary>No orbit gets to this time or this many steps. Its span or its budget ends it first.</summary>
    private const double Horizon = 1e30;
    private const long MostSteps = 1_000_000;

    /// <summary>As a share of the time scale, a first step that is short enough to be accepted.</summary>
    private const double FirstStep = 1e-2;

    /// <summary>
    /// In time scales, so long that only its budget of steps or its fate ends an orbit from an equilibrium.
    /// </summary>
    private const double EndlessSpan = 1e12;

    /// <summary>
    /// The largest share by which a state is pushed off an equilibrium: near it, yet quick to get away.
    /// </summary>
    private const double Push = 0.05;

    /// <summary>
    /// A signed state may be 0 there, so its push is measured with this share of its typical size added.
    /// </summary>
    private const double PushFloor = 0.1;

    /// <summary>This share of a push is short enough for the rates to be linear in it.</summary>
    private const double LinearShare = 1e-3;

    /// <summary>The share by which a state may yet move in as much time again, and still be at rest.</summary>
    private const double RestingDrift = 1e-6;

    /// <summary>
    /// A signed state may rest at 0, so its drift is measured with this share of its typical size added.
    /// </summary>
    private const double DriftFloor = 1e-3;

    /// <summary>A rate within this share of the magnitude of its terms is only rounding.</summary>
    private const double Rounding = 1e-14;

    /// <summary>
    /// The shares of its typical size below which a falling species has vanished, and a signed state is 0. A species is
    /// followed as its logarithm, and so is accurate far deeper.
    /// </summary>
    private const double VanishedSpecies = 1e-20, VanishedState = 1e-12;

    private readonly EquilibriumKernels kernels;
    private readonly OrbitSolver solver;
    private readonly DepartureFields departure;
    private readonly Field timeScale = new(), span = new(), side = new();
    private readonly Integrator integrator;
    private readonly LazyPass fromStart, fromBeside, extend, judge;

    /// <param name="kernels">The solver, whose guess and solution it uses.</param>
    /// <param name="name">Begins the names of its passes.</param>
    /// <param name="rtol">The tolerance of its orbits, whatever the study's.</param>
    public TrialOrbits(EquilibriumKernels kernels, string name, double rtol)
    {
        this.kernels = kernels;
        var dynamics = kernels.Dynamics;
        departure = new DepartureFields(dynamics.Size);
        var defaults = new SolverDefaults(Horizon, rtol, MostSteps);
        solver = new OrbitSolver(dynamics, settings: new(), defaults) { Observed = [] };
        integrator = solver.Integrator(name, loop =>
        {
            var state = loop.Transform.Evaluate(dynamics.Model.States, loop.Time, loop.Start);
            loop.Pass.Write(kernels.Fields.Guess, state);
            return [new Departure(loop, departure, kernels.Faces.CanVanish)];
        });

        fromStart = Map($"{name}_start", (pass, system) => Begin(pass, system, system.Start));
        fromBeside = Map($"{name}_push", (pass, system) => Begin(pass, system, Beside(pass, system)));
        extend = Map($"{name}_span", (pass, _) => WriteEndTime(pass));
        judge = Map($"{name}_rest", WriteFate);
    }

    public Field IsAtRest { get; } = new();

    /// <summary>1 where an orbit from beside an equilibrium has lost one of its species, or has run away.</summary>
    public Field HasLeft { get; } = new();

    public IEnumerable<Pass> Passes =>
        [fromStart.Pass, fromBeside.Pass, extend.Pass, .. integrator.Passes, judge.Pass];

    /// <summary>From the initial state, through longer and longer spans until it rests or has used its steps.</summary>
    public void FromStart(RowSet rows, int steps, params ReadOnlySpan<double> spans)
    {
        fromStart.Run(rows);
        foreach (var length in spans)
        {
            Advance(rows, steps, length);
            rows = rows.WhereNot(IsAtRest).WhereIs(solver.Fields.StopReason, StopReason.Arrived);
        }
    }

    /// <summary>From beside the solver's solution, each copy on the next of its <see cref="Sides"/>.</summary>
    /// <remarks>Sides after the first are for an equilibrium that the first orbit has left.</remarks>
    public void FromBeside(Sheet orbits, int steps, int firstSide)
    {
        orbits.Repeat(side, Each<double>(orbits.Copies, copy => firstSide + copy));
        orbits.All.Copy(kernels.Fields.Solution, departure.Home);
        orbits.All.Fill(departure.IsDoubted, firstSide > 0 ? 1 : 0);
        fromBeside.Run(orbits.All);
        Advance(orbits.All, steps, EndlessSpan);
    }

    /// <summary>
    /// A state's part, from -1 to 1, in the push to one side. The multiples of an irrational number differ for every
    /// state, and so break any symmetry. They go by the states' names, so the order of the equations changes no push.
    /// </summary>
    private double Direction(int state, int side)
    {
        var irrational = Math.Sqrt(side < 2 ? 0.5 : 5);
        var states = kernels.Dynamics.Model.States;
        var rank = states.Count(other => string.CompareOrdinal(other.Name, states[state].Name) <= 0);
        var part = 1 - 2 * (rank * irrational % 1);
        return side % 2 == 0 ? part : -part;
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
        var jacobian = system.JacobianAt(state);
        var speed = Sqrt(Sum(Each(system.Size, i => Sum(Each(i + 1, j => Abs(jacobian[i][j] * jacobian[j][i]))))));
        var isMap = kernels.Dynamics.IsMap;
        var scale = isMap ? 1 : Select(speed > 0 & IsFinite(speed), 1 / speed, 1);
        solver.Begin(pass, state);
        pass.Write(timeScale, scale);
        pass.Write(solver.Fields.StepSize, isMap ? 0 : FirstStep * scale);
        pass.Write(solver.Fields.MayRevive, 1);
    }

    private void WriteEndTime(SheetPassBuilder pass) =>
        pass.Write(solver.Fields.Until, pass.Read(span) * pass.Read(timeScale));

    private Sym[] Beside(SheetPassBuilder pass, OdeSystem system)
    {
        var size = system.Size;
        var home = pass.Read(kernels.Fields.Solution);
        var scales = Each(size, i => system.IsSpecies[i] ? home[i] : Abs(home[i]) + PushFloor * system.Typical(i));
        Sym OnOwnSide(int i) => Sum(Each(Sides, one => Select(Equal(pass.Read(side), one), Direction(i, one), 0)));
        var push = Each(size, i => scales[i] * OnOwnSide(i));
        if (kernels.Laws.Count > 0)
        {
            // The rates near an equilibrium point in a direction that keeps every total.
            var near = Each(size, i => home[i] + LinearShare * push[i]);
            push = Graph.Substitute(system.FactoredRates, system.States, near);
        }

        var largest = MaxAbs(Each(size, i => Select(scales[i] > 0, push[i] / scales[i], 0)));
        return Each(size, i => home[i] + push[i] * (Push / largest));
    }

    private void WriteFate(SheetPassBuilder pass, OdeSystem system)
    {
        Sym[] RatesAt(Sym[] state) => Graph.Substitute(system.FactoredRates, system.States, state);
        var end = pass.Read(kernels.Fields.Guess);
        var ratesAtEnd = RatesAt(end);
        Cond HasVanished(int i) => system.IsSpecies[i]
            ? end[i] < VanishedSpecies * system.Typical(i) & ratesAtEnd[i] <= 0
            : Abs(end[i]) < VanishedState * system.Typical(i);
        var rest = Each(system.Size, i => Select(HasVanished(i), 0, end[i]));

        var rates = RatesAt(rest);
        var magnitudes = Magnitude.Of(rates);
        var time = pass.Read(solver.Fields.Time);
        Sym Size(int i) => Abs(rest[i]) + (system.IsSpecies[i] ? 0 : DriftFloor * system.Typical(i));
        Cond IsStill(int i) => Abs(rates[i]) <= Max(Rounding * magnitudes[i], RestingDrift * Size(i) / time);
        var hasFailed = pass.Read(solver.Fields.StopReason) >= StopReason.NotFinite;
        pass.Write(kernels.Fields.Guess, rest);
        pass.Write(IsAtRest, !hasFailed & Cond.All(Each(system.Size, IsStill)));
        pass.Write(HasLeft, hasFailed | pass.Read(departure.Deepest) > Departure.LostDepth);
    }
}
