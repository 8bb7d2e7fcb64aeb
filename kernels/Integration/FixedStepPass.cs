using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Fixed steps from 0 to the horizon with nothing watching. Every point takes the same number, so the loop holds the
/// method's arithmetic and little else.
/// </summary>
internal sealed class FixedStepPass
{
    /// <summary>As a share of the span. A remainder below this is the rounding of the step, as in 1 / 0.1.</summary>
    private const double LeastRemainder = 1e-12;

    /// <summary>
    /// In single precision, rounding is checked once in at most so many steps. A stable step of RK4 shrinks a state to
    /// no less than 0.27 of itself, so one that passes a check is still above 0, and fails, at the next.
    /// </summary>
    private const int MostStepsPerCheck = 16;

    /// <summary>The steps between two checks are written out in the code, up to about so many operations.</summary>
    private const int MostUnrolledOperations = 1200;

    private readonly SheetPassBuilder pass;
    private readonly SolverOptions options;
    private readonly LogTransform transform;
    private readonly LoopVariable[] state;
    private readonly LoopVariable stepsTaken;
    private readonly double step;
    private readonly long count;
    private readonly double remainder;

    private FixedStepPass(SheetPassBuilder pass, OdeSystem system, SolverOptions options)
    {
        this.pass = pass;
        this.options = options;
        step = options.FixedStep!.Value;
        (count, remainder) = Divide(options.Horizon, step);
        transform = new LogTransform(system, useLogarithms: false, []);
        state = Array.ConvertAll(system.Start, pass.Carry);
        stepsTaken = pass.Carry(0);
    }

    private Sym[] Variables => [stepsTaken, .. state.Values()];

    /// <summary>The number of whole steps, and the length of a last, shorter one, which may be 0.</summary>
    public static (long Count, double Remainder) Divide(double span, double step)
    {
        var nearest = Math.Round(span / step);
        if (Math.Abs(span - nearest * step) <= LeastRemainder * span)
        {
            return ((long)nearest, 0);
        }

        var whole = Math.Floor(span / step);
        return ((long)whole, span - whole * step);
    }

    /// <param name="pass">The pass to build.</param>
    /// <param name="system">The model.</param>
    /// <param name="options">The method, its step and the horizon.</param>
    /// <param name="reported">Expressions of the model.</param>
    /// <param name="values">Where their values at the horizon go. They are NaN where single precision failed.</param>
    public static SheetPass Build(
        SheetPassBuilder pass, OdeSystem system, SolverOptions options, Sym[] reported, Field[] values)
    {
        var builder = new FixedStepPass(pass, system, options);
        return pass.Precision.IsSingle ? builder.InSingle(reported, values) : builder.InDouble(reported, values);
    }

    private SheetPass InDouble(Sym[] reported, Field[] values)
    {
        state.SetWhen(true, Factored(Step(step).End));
        stepsTaken.Next = stepsTaken.Value + 1;
        pass.Write(values, transform.Evaluate(reported, options.Horizon, AtHorizon()));
        return pass.Repeat(count);
    }

    /// <summary>
    /// A check of rounding costs a small model as much as a step does, so each round of the loop takes several steps
    /// and checks once. The steps that do not fill a round come after the loop.
    /// </summary>
    private SheetPass InSingle(Sym[] reported, Field[] values)
    {
        var change = Factored(Step(step).Change);
        var affordable = Math.Min(MostUnrolledOperations / Graph.Order(change).Count, MostStepsPerCheck);
        var stepsPerRound = (int)Math.Max(Math.Min(affordable, count), 1);

        var remainders = Array.ConvertAll(state, pass.Sums.RemainderOf);
        var round = Advance(change, remainders.Values(), stepsPerRound);
        state.SetWhen(true, round.State);
        remainders.SetWhen(true, round.Remainders);
        stepsTaken.Next = stepsTaken.Value + stepsPerRound;

        var check = new RoundingCheck(pass, transform, options);
        var hasFailed = pass.Carry(0);
        hasFailed.SetWhen(check.Fails(stepsTaken.Value * step, state.Values(), step), 1);
        check.Remember(true, state.Values());

        var stepsLeft = (int)(count % stepsPerRound);
        var afterWholeSteps = Advance(change, remainders.Values(), stepsLeft).State;
        var end = Graph.Substitute(AtHorizon(), Variables, [count, .. afterWholeSteps]);
        var fails = hasFailed.Value > 0 | check.Fails(options.Horizon, end, step);
        var results = transform.Evaluate(reported, options.Horizon, end);
        pass.Write(values, Array.ConvertAll(results, result => SymMath.Select(fails, double.NaN, result)));
        return pass.Repeat(count / stepsPerRound);
    }

    /// <summary>Some steps from the loop's state, added up by compensated summation.</summary>
    private (Sym[] State, Sym[] Remainders) Advance(Sym[] change, Sym[] remainders, int steps)
    {
        var sums = state.Values();
        for (var taken = 0; taken < steps; taken++)
        {
            var changes = Graph.Substitute(change, Variables, [stepsTaken.Value + taken, .. sums]);
            for (var i = 0; i < sums.Length; i++)
            {
                (sums[i], remainders[i]) = CompensatedSums.Add(sums[i], remainders[i], changes[i]);
            }
        }

        return (sums, remainders);
    }

    /// <summary>The state after the last, shorter step, in terms of the state after the whole ones.</summary>
    private Sym[] AtHorizon() => remainder == 0 ? state.Values() : Factored(Step(remainder).End);

    private TrialStep Step(double size)
    {
        var time = stepsTaken.Value * step;
        var start = state.Values();
        var slope = transform.Rates(time, start);
        return options.Stepper.Step(new StepProblem(transform.Rates, time, start, slope, size, []));
    }

    private Sym[] Factored(Sym[] values) => Factoring.Apply(values, Variables);
}
