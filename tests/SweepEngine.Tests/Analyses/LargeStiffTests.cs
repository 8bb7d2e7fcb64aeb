using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Analyses;

public class LargeStiffTests
{
    private const int Cells = 300;

    /// <summary>Through the total, each rate depends on all 520 states.</summary>
    private const string Dense = """
        analysis = "trajectory"
        equations = "total = sum(j, x[j]); dx[i]/dt = 1 - 1000*total"
        indices = { i = 520, j = "i" }
        initial.x = 0.001
        time.end = 1
        solver.max_steps = 600
        """;

    /// <summary>An explicit method would need thousands of steps.</summary>
    [Fact]
    public void DiffusionOnARingDecaysAtTheRateOfItsMode()
    {
        using var run = TestRun.Of($"""
            analysis = "trajectory"
            equations = "du[i]/dt = 2000*(u[wrap(i - 1)] - 2*u[i] + u[wrap(i + 1)])"
            indices.i = {Cells}
            initial.u = [{string.Join(", ", Enumerable.Range(1, Cells).Select(i => 2 + Wave(i)))}]
            time.end = 2
            solver.method = "rodas5"
            solver.max_steps = 200
            """);
        var point = Assert.Single(run.Rows());
        var decay = Math.Exp(2 * 4000 * (Wave(1) - 1));
        Assert.All(Enumerable.Range(1, Cells), i => Assert.Equal(2 + decay * Wave(i), point[$"u_{i}_final"], 1e-8));
    }

    [Fact]
    public void TheStiffMethodIsRefusedForADenseJacobian()
    {
        var error = Assert.Throws<InputException>(() => TestRun.Of(Dense, "solver.method=rodas5"));
        Assert.Contains("sparse Jacobian", error.Message);
    }

    [Fact]
    public void WithoutItStiffPointsRunOutOfStepsAndANoteSaysWhy()
    {
        using var run = TestRun.Of(Dense);
        Assert.Single(run.Query("select * from points where status = 'step-limit'"));
        Assert.Contains(run.Summary.Notes, note => note.Contains("sparse Jacobian"));
    }

    private static double Wave(int cell) => Math.Cos(2 * Math.PI * cell / Cells);
}
