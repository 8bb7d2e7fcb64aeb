using SweepEngine.Dynamics;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Tests.Analyses;

public class ModelDynamicsTests
{
    private const string Harvest = "[[event]]\nname = 'harvest'\nset = { N = 'N/2' }\n";

    [Fact]
    public void AStudyHasOneAndAChangedStudyAnother()
    {
        var study = Load("N' = -N", "");

        Assert.Same(ModelDynamics.Of(study), ModelDynamics.Of(study));
        Assert.NotSame(ModelDynamics.Of(study), ModelDynamics.Of(study with { Name = "other" }));
    }

    [Theory]
    [InlineData("N' = -N", "", false, false, 0)]
    [InlineData("N' = -N", Harvest + "when = 'N > 2'", false, false, 0)]
    [InlineData("N' = -N", Harvest + "times = [1, 2]", false, true, 0)]
    [InlineData("N' = -N", Harvest + "every = 5", true, true, 5)]
    [InlineData("N' = N*sin(pi*t)", "", true, true, 2)]
    [InlineData("N' = N*sin(pi*t) - N*mod(t, 3)", "", true, true, 6)]
    [InlineData("N' = N*sin(pi*t)", Harvest + "every = 5", true, true, 10)]
    [InlineData("N(t+1) = N/2", "", false, true, 1)]
    public void TheForcingPeriodIsTheLeastCommonMultipleOfAllThatRepeats(
        string equation, string events, bool isForced, bool dependsOnTime, double expected)
    {
        var dynamics = ModelDynamics.Of(Load(equation, events));
        var builder = new PassBuilder("forcing");
        var forcing = dynamics.ForcingAt(new PointInputs(builder, dynamics.Study));
        var period = new Field();
        using var backend = new CpuBackend(1);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = new Sheet(runner, 1, Field.Point(0));

        forcing.Build(new SheetPassBuilder(builder), period, new Field(), new Field()).Run(sheet.All);

        Assert.Equal(isForced, dynamics.IsForced);
        Assert.Equal(dependsOnTime, dynamics.DependsOnTime);
        Assert.Equal(expected, sheet.All.Download(period)[0][0], 1e-12);
    }

    private static StudyDefinition Load(string equation, string events) =>
        StudyLoader.Parse($"analysis = 'attractor'\nequations = \"{equation}\"\ninitial.N = 1\n{events}");
}
