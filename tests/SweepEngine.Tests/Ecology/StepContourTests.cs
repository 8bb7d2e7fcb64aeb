using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Ecology;

/// <summary>The contours of counts and flags, which lie at their steps.</summary>
public class StepContourTests
{
    /// <summary>x = a (1 - exp(-b t)) passes 1 before t = 2 if a (1 - exp(-2 b)) is above 1.</summary>
    private const string Rise = """"
        analysis = "trajectory"
        equations = """
        dx/dt = b*(a - x)
        over = if(x > 1, 1, 0)
        """
        observe = ["over"]
        parameters = { a = { from = 0.5, to = 3, count = 9 }, b = { from = 0.1, to = 3, count = 8, scale = "log" } }
        initial = { x = 0 }
        time = { end = 2 }
        event = [{ name = "tip", when = "x > 1" }]

        """";

    [Theory]
    [InlineData("tip_count = [0.5]")]
    [InlineData("tip_count = 3")]
    [InlineData("over_final = [0.5]")]
    public void ACriticalRateIsBisectedBetweenThePoints(string request)
    {
        using var run = TestRun.Of($"{Rise}contours = {{ {request} }}");
        var curve = Assert.Single(run.Curves());
        Assert.InRange(curve.Count, 10, 16);
        Assert.All(curve, row => Close(1, row["a"] * (1 - Math.Exp(-2 * row["b"])), 1e-5));
    }

    [Fact]
    public void ALevelThatIsNeverPassedIsNoted()
    {
        using var run = TestRun.Of($"{Rise}contours = {{ tip_count = [1] }}");
        Assert.Contains(run.Summary.Notes, note => note.Contains("`tip_count` has no contour at 1,"));
    }

    [Fact]
    public void TheCountOfStableStatesStepsAtTheFolds()
    {
        using var run = TestRun.Of("""
            analysis = "equilibrium"
            equations = "x' = p + 3*x - x^3"
            parameters = { p = { from = -3, to = 3.1, count = 7 } }
            initial = { x = -1 }
            contours = { stable_count = [1.5] }
            """);
        Close([-2, 2], run.Places("p", "kind = 'isocline'"), 1e-6);
    }

    [Fact]
    public void AJumpThatBreaksAContourIsNoted()
    {
        using var run = TestRun.Of("""
            analysis = "evaluate"
            equations = "f = x + if(x > 0.1, 1, 0)"
            parameters = { x = { from = -1, to = 1, count = 5 } }
            contours = { f_value = [0.5] }
            """);
        Assert.Empty(run.Curves());
        Assert.Contains(run.Summary.Notes, note => note.Contains("`f_value` jumps over a level"));
    }
}
