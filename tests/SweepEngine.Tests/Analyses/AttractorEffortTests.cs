using SweepEngine.Kernels.Profiling;
using SweepEngine.Studies;
using SweepEngine.Tests.Gpu;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Work that the attractor search spares itself, at no cost to its answers. It is counted.</summary>
public class AttractorEffortTests
{
    /// <summary>A flow that is drawn to the unit circle, and turns at the given rate.</summary>
    private static string Circle(string turning) => Study(
        "attractor",
        Typed("g = 0.1*(1 - x^2 - y^2)", $"w = {turning}", "x' = g*x - w*y", "y' = g*y + w*x"),
        "initial = { x = 0.5, y = 0.3 }");

    private static PassUsage Usage(OperationCounter counter, string name) =>
        counter.Usages.Single(usage => usage.Pass.Name == name);

    [Fact]
    public void APlanarCycleIsClosedWithOneTangentVector()
    {
        var study = Circle("1 + 3*y^2");
        using var counter = OperationCountTests.Count(StudyLoader.Parse(study));

        Assert.Equal(Usage(counter, "correct").Rows, Usage(counter, "shoot_dop853").Rows);
        new Computed(study).Only.AssertClose("period", Math.PI, 1e-7);
    }

    /// <summary>Time is up at a growth of about 800, before the evidence is complete.</summary>
    [Fact]
    public void ChaosIsFollowedLooselyUntilShortlyBeforeTheEnd()
    {
        var study = Study(
            "attractor", Lorenz, "parameters.rho = 28", "initial = { x = 1, y = 1, z = 1 }", "time.end = 900");
        using var counter = OperationCountTests.Count(StudyLoader.Parse(study));
        var point = new Computed(study).Only;

        Assert.InRange(Usage(counter, "tangent_dop853").Steps, 1, Usage(counter, "chaotic_taylor").Steps / 4);
        Assert.Equal("chaos", point.Text("regime"));
        point.AssertClose("lyapunov", 0.906, 0, 0.04);
    }

    /// <summary>Each turns at 1 + |sin(angle)|, which takes a time of 4, and has two kinks on the way.</summary>
    [Theory]
    [InlineData("1 + abs(y)")]
    [InlineData("max(1 + y, 0.5, 1 - y)")]
    [InlineData("1 - min(y, -y)")]
    public void AKinkCostsFewSteps(string turning)
    {
        var study = Circle(turning);
        using var counter = OperationCountTests.Count(StudyLoader.Parse(study));
        var shots = Usage(counter, "shoot_dop853");

        // Error control alone takes about a hundred.
        Assert.InRange(shots.Steps / shots.Rows, 1, 55);
        new Computed(study).Only.AssertClose("period", 4, 1e-7);
    }
}
