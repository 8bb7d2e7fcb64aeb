using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Joins a method, its step control and any observers into one pass that advances an orbit from its columns. The
/// constructor lays out one trial step for the observers to look at; <see cref="Build"/> decides what becomes of it.
/// </summary>
internal sealed class IntegrationLoop
{
    /// <summary>As a share of the time reached. A step that must be shorter marks a singularity.</summary>
    private const double ShortestStep = 1e-15;

    /// <summary>Stretches a step that would leave a sliver before the end.</summary>
    private const double Stretch = 1 + 1e-6;

    /// <summary>A point goes to the stiff method once it has this score and at least that many steps ahead of it.</summary>
    private const double StiffScore = 200;
    private const double StepsWorthSwitching = 1000;

    private readonly OrbitFields fields;
    private readonly IStepper stepper;
    private readonly LoopVariable time;
    private readonly LoopVariable steps;
    private readonly LoopVariable proposal;
    private readonly LoopVariable[] coordinates;
    private readonly Tolerance tolerance;
    private readonly Extinction extinction;
    private readonly Sym[] slope;
    private readonly Sym until;
    private readonly Cond isLast;

    /// <param name="pass">The pass to build.</param>
    /// <param name="system">The model.</param>
    /// <param name="observed">Expressions that observers follow, whose switches in time must not be stepped over either.</param>
    /// <param name="stepper">One of the options' methods.</param>
    /// <param name="options">Tolerances and budgets.</param>
    /// <param name="fields">Where the orbit is kept.</param>
    public IntegrationLoop(
        SheetPassBuilder pass, OdeSystem system, Sym[] observed, IStepper stepper, SolverOptions options, OrbitFields fields)
    {
        (Pass, Options, Observed, this.stepper, this.fields) = (pass, options, observed, stepper, fields);
        Chart = new Chart(system, options.UsesLogarithms, pass.Read(fields.Units));
        tolerance = new Tolerance(Chart, options);
        var forcing = new Forcing(system, observed);
        (until, time, coordinates) = (pass.Read(fields.Until), pass.Keep(fields.Time), pass.Keep(fields.Coordinates));
        steps = pass.Keep(fields.StepCount);
        Start = coordinates.Values();

        var firstState = pass.Read(fields.Coordinates);
        var firstSlope = Chart.Rates(time.Start, firstState);
        var firstSpeed = TrialStep.SquaredNorm(firstSlope, tolerance.Weights(firstState, firstState, false));
        var firstStep = options.FixedStep ?? StepController.FirstStep(firstSpeed, options);
        proposal = pass.Keep(fields.StepSize, Select(pass.Read(fields.StepSize) > 0, pass.Read(fields.StepSize), firstStep));

        var allowed = options.FixedStep ?? Shorter(Shorter(proposal, options.LongestStep), forcing.LongestStep(time));
        var left = TimeUntil(fields.Until);
        isLast = Stretch * allowed >= left;
        Size = Select(isLast, left, allowed);
        EndTime = Select(isLast, until, time + Size);

        Sym[] Rates(Sym at, Sym[] state) => Chart.Rates(Inside(at), state);
        Inside = at => options.FixedStep is null ? forcing.Inside(at, time, Size) : at;
        var slopeSurvives = stepper.GivesEndSlope && !forcing.HasJumps && options.ExtinctBelow is null && !Chart.Troughs.HoldsAny;
        CarriedSlope = slopeSurvives ? Array.ConvertAll(firstSlope, pass.Carry) : [];
        slope = slopeSurvives ? CarriedSlope.Values() : Rates(time, Start);
        Trial = stepper.Step(new StepProblem(Rates, time, Start, slope, Size, tolerance.PivotWeights(Start)));
        Weights = tolerance.Weights(Start, Trial.End, Size < 1e-10 * time.Value);
        extinction = new Extinction(system, options, Start, Trial);
    }

    public SheetPassBuilder Pass { get; }

    public SolverOptions Options { get; }

    public Chart Chart { get; }

    public Sym[] Observed { get; }

    /// <summary>Where the step starts, and, in outputs, where the loop stopped.</summary>
    public Sym Time => time;

    /// <summary>The coordinates at <see cref="Time"/>.</summary>
    public Sym[] Start { get; }

    /// <summary>The slopes at <see cref="Start"/> if the last step handed them on; otherwise empty.</summary>
    public LoopVariable[] CarriedSlope { get; }

    /// <summary>The steps tried so far, not counting this one.</summary>
    public Sym StepCount => steps;

    public Sym Size { get; }

    public Sym EndTime { get; }

    /// <summary>A time of the step at which the model may be evaluated without crossing a jump.</summary>
    public Func<Sym, Sym> Inside { get; }

    public TrialStep Trial { get; }

    /// <summary>The reciprocal of the error allowed in each coordinate.</summary>
    public Sym[] Weights { get; }

    /// <summary>From <see cref="Time"/> to the time in a column, accurately in either precision.</summary>
    public Sym TimeUntil(Field moment) => Pass.Sums.Distance(time, moment);

    /// <summary>The interpolated coordinates, with no species below 0.</summary>
    public Sym[] At(Sym share) => tolerance.NotNegative(Trial.At(share));

    public SheetPass Build(params IStepObserver[] observers)
    {
        var adaptive = Options.FixedStep is null;
        var finite = Chart.IsRepresentable(Trial.End);
        var error = adaptive ? Trial.SquaredError(Weights) + Sum(observers.Select(observer => observer.SquaredError)) : Sym.Zero;
        error = Select(finite & !tolerance.IsNegative(Trial.End), error, double.PositiveInfinity);
        var good = error <= 1 & extinction.Share >= 1;
        var held = good & Cond.Any(observers.Select(observer => observer.PausesBefore));
        var taken = good & !held;

        Move(taken);
        CarriedSlope.SetWhen(taken, Trial.EndSlope);
        Array.ForEach(observers, observer => observer.Record(good, taken));
        steps.SetWhen(!held, steps.Value + 1);
        if (adaptive)
        {
            var factor = new StepController(Pass.Keep(fields.LastLogError), stepper.ErrorOrder).Factor(error, taken);
            var next = Size * Select(extinction.Share < 1, Min(factor, extinction.Share), factor);

            // A step that was cut short for another reason than its error says little about the next one.
            proposal.SetWhen(!held, Select(taken & Size < proposal, Max(next, proposal), next));
        }

        var outcome = Pass.Keep(fields.Outcome, Select(HasArrived(), Outcome.Arrived, Outcome.Running));
        var stiff = ProvesStiff(taken);
        outcome.SetWhen(stiff, Outcome.Stiff);
        outcome.SetWhen(held | (taken & Cond.Any(observers.Select(observer => observer.PausesAfter))), Outcome.Paused);
        outcome.SetWhen(steps.Next >= Options.MaxSteps, Outcome.StepLimit);
        outcome.SetWhen(adaptive ? !(proposal.Next > ShortestStep * time.Value + 1e-200) : !finite, Outcome.NotFinite);
        outcome.SetWhen(taken & isLast, Outcome.Arrived);
        var revives = Chart.Troughs.Revives(Pass, fields.HasSunk, Start, Trial.End, taken);
        outcome.SetWhen(revives & Equal(Pass.Read(fields.MayRevive), 0), Outcome.NotFinite);
        var unresolved = RoundingGuard.Doubts(Pass, Chart, Options, Trial.End, Size, good) | (stiff & Pass.Precision.IsSingle);
        outcome.SetWhen(unresolved, Outcome.Unresolved);
        return Pass.Until(outcome.Value > Outcome.Running);
    }

    private static Sym Shorter(Sym step, Sym limit) => limit.Is(double.PositiveInfinity) ? step : Min(limit, step);

    private Cond HasArrived() => Pass.Precision.IsSingle
        ? until - time.Start <= Pass.Sums.Remainder(fields.Time) - Pass.Sums.Remainder(fields.Until)
        : time.Start >= until;

    private void Move(Cond taken)
    {
        var end = tolerance.NotNegative(extinction.End);
        if (!Pass.Precision.IsSingle)
        {
            time.SetWhen(taken, EndTime);
            coordinates.SetWhen(taken, Chart.Troughs.Held(Start, end));
            return;
        }

        // Short steps would otherwise be lost in rounding, wholly or in part.
        Pass.Sums.AddWhen(time, taken, Size);
        Pass.Sums.SetWhen(time, taken & isLast, until, Pass.Sums.Remainder(fields.Until));
        for (var i = 0; i < end.Length; i++)
        {
            Pass.Sums.AddWhen(coordinates[i], taken, Trial.Change[i]);
            Pass.Sums.SetWhen(coordinates[i], end[i] == Trial.End[i] ? false : taken & Equal(end[i], 0), 0, 0);
        }
    }

    private Cond ProvesStiff(Cond taken)
    {
        if (Options.StiffStepper is null || stepper == Options.StiffStepper)
        {
            return false;
        }

        // The stiff method gains nothing unless the solution bends so little that it could take much longer steps.
        var bend = Size * Size * TrialStep.SquaredNorm(Trial.EndSlope.Zip(slope, (last, first) => last - first), Weights);
        var turn = bend / (bend + Size * Size * TrialStep.SquaredNorm(slope, Weights) + 1e-200);
        var roughness = bend * turn * turn * turn;

        // At tight tolerances a stiff component can hold the step down from well inside the stability limit.
        var stiffness = Trial.SquaredStiffness(Weights) * Math.Pow(stepper.StabilityLimit, -2);
        var limited = (stiffness > 0.6 & roughness < 1e6) | (stiffness > 0.1 & roughness < 100);
        var score = Pass.Keep(fields.StiffnessScore);
        score.SetWhen(taken, Select(limited, score.Value + 1, Max(score.Value - 0.5, 0)));
        return score.Next >= StiffScore & Options.Horizon - time.Value > StepsWorthSwitching * proposal.Value;
    }
}
