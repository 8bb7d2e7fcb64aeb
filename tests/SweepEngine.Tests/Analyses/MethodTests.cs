using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Methods.Taylor;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Tests.Kernels;
using SweepEngine.Tests.Support;
using static SweepEngine.Symbolic.SymMath;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

public class MethodTests
{
    private static IStepper Method(string name) =>
        new IStepper[] { Tableaux.Rk4(), Tableaux.Dopri5(), Tableaux.Dop853(), new Rodas5(), new TaylorMethod(7) }
            .Single(method => method.Name == name);

    /// <summary>Nonlinear, coupled and driven by time, with the solution exp(sin t^2), exp(cos t^2).</summary>
    private static Sym[] Fehlberg(Sym t, Sym[] y) => [2 * t * y[0] * Log(y[1]), -2 * t * y[1] * Log(y[0])];

    private static Sym[] Exact(Sym t) => [Exp(Sin(t * t)), Exp(Cos(t * t))];

    [Theory]
    [InlineData("rk4", 4, 3, 0.004)]
    [InlineData("dopri5", 5, 4, 0.008)]
    [InlineData("dop853", 8, 7, 0.06)]
    [InlineData("rodas5", 5, 4, 0.008)]
    [InlineData("taylor", 7, 7, 0.04)]
    public void AStepItsInterpolantAndItsEstimateHaveTheirOrders(
        string name, int order, int interpolantOrder, double shortest)
    {
        var pass = new PassBuilder("order");
        var t = pass.Input();
        var h = pass.Input();
        var method = Method(name);
        var step = method.Step(new StepProblem(Fehlberg, t, Exact(t), Fehlberg(t, Exact(t)), h, [1, 1]));
        static Sym SquaredGap(Sym[] a, Sym[] b) => TrialStep.SquaredNorm(a.Zip(b, (x, y) => x - y), [1, 1]);
        var ofEnd = SquaredGap(step.End, Exact(t + h));
        var ofInterpolant = SquaredGap(step.At(0.3), Exact(t + 0.3 * h));
        var errors = pass.Map([ofEnd, ofInterpolant, step.SquaredError([1, 1])]);

        double[] LogErrors(double size)
        {
            // Centred on the same times, so that the error constants are the same at both sizes.
            double[] starts = [.. Enumerable.Range(0, 50).Select(i => 1 + i / 50.0 - size / 2)];
            var columns = Cpu.Run(errors, [starts, Array.ConvertAll(starts, _ => size)]);
            return Array.ConvertAll(columns, squares => squares.Average(square => Math.Log2(square) / 2));
        }

        var slopes = LogErrors(2 * shortest).Zip(LogErrors(shortest), (coarse, fine) => coarse - fine).ToArray();

        // One step's error has one more power than the order. A small leading term lets the next one add a little.
        Assert.InRange(slopes[0] - 1, order - 0.1, order + 0.4);
        Assert.InRange(slopes[1] - 1, interpolantOrder - 0.1, interpolantOrder + 0.4);
        if (method.ErrorOrder > 0)
        {
            Assert.Equal(method.ErrorOrder, slopes[2], 0.25);
        }
    }

    [Fact]
    public void TheStiffMethodDampsAnInfinitelyFastDecayInOneStep()
    {
        var pass = new PassBuilder("damping");
        var rate = pass.Input();
        var step = new Rodas5().Step(new StepProblem((_, y) => [rate * y[0]], 0, [1], [rate], 1, [1]));
        Assert.Equal(0, Cpu.Run(pass.Map(step.End), [[-1e12]])[0][0], 1e-10);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("rodas5")]
    public void StandardStiffProblemsMatchSciPysRadau(string method)
    {
        // From tests/reference-generator/ref_stiff.py. The budget is far below what an explicit method needs.
        foreach (var problem in ReferenceTable.Read("stiff_problems").GroupBy(row => row.Text["problem"]))
        {
            var model = Typed(problem.Select(row => $"{row.Text["state"]}' = {row.Text["rate"]}"));
            string[] settings =
            [
                .. problem.Select(row => $"initial.{row.Text["state"]} = {row.Text["start"]}"),
                $"time.end = {problem.First().Text["end"]}",
                $"solver = {{ method = '{method}', max_steps = 30000 }}",
            ];
            var point = new Computed(Study("trajectory", model, settings)).Only;
            Assert.All(problem, row => point.AssertClose($"{row.Text["state"]}_final", row["final"], 1e-6));
        }
    }

    [Fact]
    public void OnlyTheAutomaticChoiceGetsThroughTheTwoPatchModelOnABudget()
    {
        // The budget is what LSODA takes at these tolerances.
        static string Status(string method)
        {
            var solver = $"solver = {{ method = '{method}', rtol = 1e-6, atol = 1e-9, max_steps = 11700 }}";
            var study = Study("trajectory", BuiltIn("two-patch"), "time.end = 100", solver);
            return new Computed(study).Only.Text("status");
        }

        Assert.Equal(["step-limit", "ok"], [Status("dopri5"), Status("auto")]);
    }
}
