using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Joins a method, its step control and some <see cref="ILoopPart"/>s into one pass that advances an orbit from its columns.
/// The constructor lays out one trial step for observers to look at; <see cref="Build"/> decides what becomes of it.
/// </summary>
internal sealed class IntegrationLoop
{
    /// <summary>What <see cref="Held"/> rounds to.</summary>
    public const double Grain = 1.0 / (1L << 60);

    /// <summary>As a share of the time reached. A step that must be shorter marks a singularity.</summary>
    private const double ShortestStep = 1e-15;

    /// <summary>Stretches a step that would leave a sliver before the end.</summary>
    private const double Stretch = 1 + 1e-6;

    private readonly List<(Cond When, double StopReason)> stops = [];
    private readonly ILoopPart[] parts;
    private readonly LoopVariable time;
    private readonly LoopVariable steps;
    private readonly LoopVariable[] coordinates;
    private readonly Tolerance tolerance;
    private readonly Forcing forcing;
    private readonly Switches switches;
    private readonly Crossings crossings;
    private readonly StepController controller;
    private readonly Cond isLast;

    /// <summary>What a self-paced method allows; otherwise null.</summary>
    private readonly Sym? ownLength;

    /// <param name="pass">The pass to build.</param>
    /// <param name="system">The model.</param>
    /// <param name="observed">Expressions that observers follow, whose switches must not be stepped over either.</param>
    /// <param name="stepper">One of the options' methods.</param>
    /// <param name="options">Tolerances and budgets.</param>
    /// <param name="fields">Where the orbit is kept.</param>
    public IntegrationLoop(
        SheetPassBuilder pass, OdeSystem system, Sym[] observed, IStepper stepper, SolverOptions options, OrbitFields fields)
    {
        (Pass, Options, Stepper, Fields) = (pass, options, stepper, fields);
        (time, coordinates, steps) = (pass.Keep(fields.Time), pass.Keep(fields.Coordinates), pass.Keep(fields.StepCount));
        Start = coordinates.Values();
        var clock = pass.Precision.IsSingle ? new Clock([.. system.Rates, .. observed], system.States, system.Time) : null;
        Sym[] Readings(Sym moment) => clock?.Readings(pass, fields, time, moment) ?? [moment];
        Transform = new LogTransform(system, options.UsesLogarithms, pass.Read(fields.Units), clock, Readings);
        tolerance = new Tolerance(Transform, options);
        forcing = new Forcing(this, observed, clock);
        (switches, Events) = (new Switches(this, forcing, observed), new Events(this));
        parts =
        [
            forcing, switches, new Extinction(this), new TroughFloor(this), Events,
            new StiffnessWatch(this), new RoundingGuard(this),
        ];

        var firstState = pass.Read(fields.Coordinates);
        var firstSlope = Transform.Rates(time.Start, firstState);
        controller = new StepController(this, firstSlope, tolerance.Weights(firstState, firstState, false));
        var slopeSurvives = stepper.GivesEndSlope && !system.IsMap && !parts.Any(part => part.BreaksSlope);
        CarriedSlope = slopeSurvives ? Array.ConvertAll(firstSlope, pass.Carry) : [];

        Func<StepProblem, TrialStep>? stepOf = null;
        if (stepper is ISelfPacedStepper selfPaced)
        {
            var outset = Problem((at, state) => switches.Rates(forcing.JustAfter(at), state), controller.Proposal);
            (var length, stepOf) = selfPaced.Expand(outset, tolerance.Weights(Start, Start, Proposal < 1e-10 * Time));
            ownLength = Min(options.Horizon, length);
        }

        var (allowed, left) = (options.FixedStep ?? Shorter(Proposal, options.LongestStep), TimeUntil(fields.Until));
        var limit = parts.Select(part => part.LongestStep).Aggregate(Shorter);
        var reachesEnd = Stretch * allowed >= left & (limit.Is(double.PositiveInfinity) ? true : limit + forcing.Slack >= left);
        Span = Select(reachesEnd, left, Shorter(allowed, limit));
        var problem = Problem((at, state) => switches.Rates(Inside(at), state), Span);
        Whole = system.IsMap ? Generation.Step(Transform, Time, Start) : stepOf is null ? stepper.Step(problem) : stepOf(problem);
        (Slope, Weights) = (problem.Slope, tolerance.Weights(Start, Whole.End, Span < 1e-10 * Time));

        crossings = new Crossings(this, parts.SelectMany(part => part.Boundaries));
        (Size, isLast) = (Cut * Span, reachesEnd & Cut >= 1);
        EndTime = Select(isLast, pass.Read(fields.Until), time + Size);
        Trial = crossings.Kept(end => problem.Rates(EndTime, end));
        Landing = parts.Aggregate(tolerance.NotNegative(Trial.End), (end, part) => part.Land(end));
    }

    public SheetPassBuilder Pass { get; }

    public SolverOptions Options { get; }

    public IStepper Stepper { get; }

    public OrbitFields Fields { get; }

    public LogTransform Transform { get; }

    public Events Events { get; }

    /// <summary>The observed expressions as they are throughout this step.</summary>
    public Sym[] Observed => switches.Observed;

    /// <summary>Where the step starts, and, in outputs, where the loop stopped.</summary>
    public Sym Time => time;

    /// <summary>The coordinates at <see cref="Time"/>.</summary>
    public Sym[] Start { get; }

    /// <summary>The slopes that the orbit leaves <see cref="Start"/> with.</summary>
    public Sym[] Slope { get; }

    /// <summary>Those slopes, if the last step handed them on; otherwise empty.</summary>
    public LoopVariable[] CarriedSlope { get; }

    /// <summary>The steps tried so far, not counting this one.</summary>
    public Sym StepCount => steps;

    /// <summary>The length that the error allows, whatever cuts this step short.</summary>
    public Sym Proposal => Shorter(controller.Proposal, ownLength);

    /// <summary>The length of the step that the method takes.</summary>
    public Sym Span { get; }

    /// <summary>That step, which may run on beyond a switch or an event.</summary>
    public TrialStep Whole { get; }

    /// <summary>The share of it that comes before any such thing.</summary>
    public Sym Cut => crossings.Cut;

    /// <summary>The length of that share.</summary>
    public Sym Size { get; }

    public Sym EndTime { get; }

    /// <summary>That share as a step of its own, up to any jump at its end.</summary>
    public TrialStep Trial { get; }

    /// <summary>The coordinates that the next step starts from, after any jump.</summary>
    public Sym[] Landing { get; }

    /// <summary>The end of the step in the form to differentiate, so that a perturbation comes through a jump right.</summary>
    public Sym[] Onward => Events.HasAny || !Cut.IsConstant ? crossings.Carried(SlopeFrom(EndTime, Landing)) : Trial.End;

    /// <summary>The reciprocal of the error allowed in each coordinate.</summary>
    public Sym[] Weights { get; }

    /// <summary>How closely a step is cut to a threshold, as a share of that threshold's scale.</summary>
    public double BandShare => Crossings.BandShare(Options, Pass.Precision);

    /// <summary>A length that tangents take as given. Rounding it down, far below any step, leaves it no derivative.</summary>
    public static Sym Held(Sym length) => Floor(length * (1 / Grain)) * Grain;

    /// <summary>A time of the step at which the model may be evaluated without crossing a jump.</summary>
    public Sym Inside(Sym at) => forcing.Inside(at);

    /// <summary>The slopes that an orbit would leave any place with.</summary>
    public Sym[] SlopeFrom(Sym at, Sym[] place) => switches.SlopeFrom(forcing.JustAfter(at), place);

    /// <summary>From <see cref="Time"/> to the time in a column, accurately in either precision.</summary>
    public Sym TimeUntil(Field moment) => Pass.Sums.Distance(time, moment);

    /// <summary>The interpolated coordinates, with no species below 0.</summary>
    public Sym[] At(Sym share) => tolerance.NotNegative(Trial.At(share));

    /// <summary>Ends the run of the pass with an <see cref="StopReason"/>. Only a failure outranks a pause or an arrival.</summary>
    public void Stop(Cond when, double outcome) => stops.Add((when, outcome));

    public SheetPass Build(params IStepObserver[] observers)
    {
        ILoopPart[] all = [.. parts, crossings, .. observers];
        var isSound = Transform.IsRepresentable(Trial.End);
        var overshoots = tolerance.IsNegative(Trial.End);
        var share = all.Select(part => part.Share).Aggregate((a, b) => a.Is(1) ? b : b.Is(1) ? a : Min(a, b));
        var partsError = Sum(all.Select(part => part.SquaredError));
        var error = Options.FixedStep is not null ? Sym.Zero : Trial.SquaredError(Weights) + partsError;
        error = Select(isSound & !overshoots, error, double.PositiveInfinity);

        var good = error <= 1 & share >= 1;
        var held = good & Cond.Any(all.Select(part => part.PausesBefore));
        var taken = good & !held;
        Move(taken);
        CarriedSlope.SetWhen(taken, Trial.EndSlope);
        steps.SetWhen(!held, steps.Value + 1);
        Array.ForEach(all, part => part.Record(good, taken));
        if (ownLength is not null && partsError.IsZero && share.Is(1))
        {
            controller.Follow(Size, ownLength, good, taken);
        }
        else if (ownLength is not null)
        {
            controller.Restrain(Select(taken, Size, Span), Select(good, partsError, error), share, taken, held);
        }
        else if (Options.FixedStep is null)
        {
            controller.Judge(Select(taken, Size, Span), error, share, taken, held);
        }

        var shortest = ShortestStep * Time + 1e-200;
        var stalls = Options.FixedStep is null ? !(Shorter(controller.NextProposal, ownLength) > shortest) : !isSound;

        // A series can overflow where the rates do not, so the last word is the stiff method's.
        var handsOver = ownLength is not null && Options.StiffStepper is not null && !Pass.Precision.IsSingle;
        controller.Forget(stalls & handsOver);
        return Finish(
        [
            .. stops.Where(stop => !StopReason.IsFailure(stop.StopReason)),
            (held | (taken & Cond.Any(all.Select(part => part.PausesAfter))), StopReason.Paused),
            (steps.Next >= Options.MaxSteps, StopReason.StepLimit),
            (stalls, handsOver ? StopReason.Stiff : StopReason.NotFinite),
            (taken & isLast, StopReason.Arrived),
            .. stops.Where(stop => StopReason.IsFailure(stop.StopReason)),
        ]);
    }

    private static Sym Shorter(Sym step, Sym? limit) =>
        limit is null || limit.Is(double.PositiveInfinity) ? step : step.Is(double.PositiveInfinity) ? limit : Min(limit, step);

    private StepProblem Problem(Func<Sym, Sym[], Sym[]> rates, Sym size)
    {
        var slope = CarriedSlope.Length > 0 ? CarriedSlope.Values() : rates(Time, Start);
        return new StepProblem(rates, Time, Start, slope, size, tolerance.PivotWeights(Start));
    }

    /// <param name="outcomes">Where several hold, the last one counts.</param>
    private SheetPass Finish(List<(Cond When, double StopReason)> outcomes)
    {
        var until = Pass.Read(Fields.Until);
        var hasArrived = Pass.Precision.IsSingle
            ? until - time.Start <= Pass.Sums.Remainder(Fields.Time) - Pass.Sums.Remainder(Fields.Until)
            : time.Start >= until;
        var outcome = Pass.Keep(Fields.StopReason, Select(hasArrived, StopReason.Arrived, StopReason.Running));
        outcomes.ForEach(stop => outcome.SetWhen(stop.When, stop.StopReason));
        return Pass.Until(outcome.Value > StopReason.Running);
    }

    private void Move(Cond taken)
    {
        if (!Pass.Precision.IsSingle)
        {
            time.SetWhen(taken, EndTime);
            coordinates.SetWhen(taken, Landing);
            return;
        }

        // Short steps would otherwise be lost in rounding, wholly or in part.
        Pass.Sums.AddWhen(time, taken, Size);
        Pass.Sums.SetWhen(time, taken & isLast, Pass.Read(Fields.Until), Pass.Sums.Remainder(Fields.Until));
        for (var i = 0; i < Landing.Length; i++)
        {
            Pass.Sums.AddWhen(coordinates[i], taken, Trial.Change[i]);
            Pass.Sums.SetWhen(coordinates[i], Landing[i] == Trial.End[i] ? false : taken & Equal(Landing[i], 0), 0, 0);
        }
    }
}
