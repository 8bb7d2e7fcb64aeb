using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Runs.Devices;
using SweepEngine.Studies;

namespace SweepEngine.Tests.Gpu;

public class CrossCheckTests
{
    private const string Lorenz = """
        analysis = "trajectory"
        equations = '''
        x' = 10 * (y - x)
        y' = x * (rho - z) - y
        z' = x * y - 8 / 3 * z
        '''
        parameters.rho = [0.5, 5, 10, 28, 30]
        initial = { x = 1, y = 1, z = 1 }
        time.end = 100
        """;

    [Fact]
    public void RoundingIsAcceptedEvenWhereChaosMagnifiesIt() => Assert.Equal(
        "Checked on the CPU: 3 of 5 sampled points agree; the others are so sensitive that rounding changes them.",
        Check(StudyLoader.Parse(Lorenz), inputFactor: 1 + 1e-15, _ => { }));

    [Fact]
    public void ChaosAtOnePointDoesNotExcuseAnother()
    {
        var error = Assert.Throws<DeviceException>(() =>
            Check(StudyLoader.Parse(Lorenz), 1 + 1e-15, results => results[0].Columns[3][1] *= 1.001));
        Assert.Contains("disagree at rho = 5: z_final is 4.004 against 4.", error.Message);
    }

    [Theory]
    [InlineData("window", 1, 2, double.NaN, "C_t is null against")]
    [InlineData("window", 0, 0, PointStatus.StepLimit, "status is step-limit against ok")]
    [InlineData("equilibrium", 0, 1, 1, "regime is unstable against stable")]
    public void AWrongValueInAnyTableIsCaught(string name, int table, int column, double wrong, string message)
    {
        var error = Assert.Throws<DeviceException>(() =>
            Check(GpuStudies.Load(name), 1, results => results[table].Columns[column][1] = wrong));
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void PointsThatAreHandedOverEarlyAreCheckedEvenIfNoneOfThemWasSampled()
    {
        var study = StudyLoader.Parse(
            "analysis = 'evaluate'\nequations = 'y = 2 * x'\nparameters.x = { from = 0, to = 999, step = 1 }");
        var (analysis, batch) = (AnalysisCatalog.Create(study), study.Plan.Batch(0, 1000));
        using var backend = new CpuBackend(1);
        using var sample = new CrossCheck(study, analysis, backend, backend).Begin(batch, CancellationToken.None);
        foreach (var point in Enumerable.Range(1, 40))
        {
            sample.Verify([point], batch.Pick([point]), [new(1, [[PointStatus.Ok], [2 * point]])]);
            Assert.Throws<DeviceException>(() =>
                sample.Verify([point], batch.Pick([point]), [new(1, [[PointStatus.Ok], [0]])]));
        }
    }

    /// <summary>Checks results that were computed from slightly different inputs and then tampered with.</summary>
    private static string Check(StudyDefinition study, double inputFactor, Action<ResultRows[]> tamper)
    {
        var analysis = AnalysisCatalog.Create(study);
        var batch = study.Plan.Batch(0, (int)study.Plan.Count);
        using var backend = new CpuBackend(1);
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        double[] inputs = [.. batch.Columns[0].Select(value => value * inputFactor)];
        var results = analysis.Run(batch with { Columns = [inputs] }, runner);
        tamper(results);
        var check = new CrossCheck(study, analysis, backend, backend);
        using var sample = check.Begin(batch, CancellationToken.None);
        sample.Verify(null, batch, results);
        return check.Report;
    }
}
