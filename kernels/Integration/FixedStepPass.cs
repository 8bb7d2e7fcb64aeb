using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Fixed steps from 0 to the horizon with nothing watching. Every point takes the same number, so the loop holds the
/// method's arithmetic and nothing else.
/// </summary>
internal static class FixedStepPass
{
    /// <summary>The number of whole steps, and the length of a last, shorter one, which may be 0.</summary>
    public static (long Count, double Remainder) Divide(double span, double step)
    {
        var nearest = Math.Round(span / step);
        var whole = Math.Floor(span / step);
        return Math.Abs(span - nearest * step) <= 1e-12 * span ? ((long)nearest, 0) : ((long)whole, span - whole * step);
    }

    /// <param name="pass">The pass to build.</param>
    /// <param name="system">The model.</param>
    /// <param name="options">The method, its step and the horizon.</param>
    /// <param name="reported">Expressions of the model.</param>
    /// <param name="values">Where their values at the horizon go.</param>
    public static SheetPass Build(SheetPassBuilder pass, OdeSystem system, SolverOptions options, Sym[] reported, Field[] values)
    {
        var step = options.FixedStep!.Value;
        var (count, rest) = Divide(options.Horizon, step);
        var transform = new LogTransform(system, useLogarithms: false, []);
        var state = Array.ConvertAll(system.Start, pass.Carry);
        var taken = pass.Carry(0);
        var (time, start) = (taken.Value * step, state.Values());

        var slope = transform.Rates(time, start);
        TrialStep Step(double size) => options.Stepper.Step(new StepProblem(transform.Rates, time, start, slope, size, []));
        Sym[] Factor(Sym[] values) => Factoring.Apply(values, [taken.Value, .. start]);

        var results = transform.Evaluate(reported, options.Horizon, rest == 0 ? start : Factor(Step(rest).End));
        if (pass.Precision.IsSingle)
        {
            foreach (var (variable, change) in state.Zip(Factor(Step(step).Change)))
            {
                pass.Sums.AddWhen(variable, true, change);
            }

            var doubted = pass.Carry(0);
            doubted.SetWhen(RoundingGuard.Doubts(pass, transform, options, (time, start), step, true), 1);
            results = Array.ConvertAll(results, result => SymMath.Select(doubted.Value > 0, double.NaN, result));
        }
        else
        {
            state.SetWhen(true, Factor(Step(step).End));
        }

        taken.Next = taken.Value + 1;
        pass.Write(values, results);
        return pass.Repeat(count);
    }
}
