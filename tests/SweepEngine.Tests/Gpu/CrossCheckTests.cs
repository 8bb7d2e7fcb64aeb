using SweepEngine.Analyses;
using SweepEngine.Devices;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Results;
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

    [Theory]
    [InlineData(0)]
    [InlineData(3000)]
    public void TheCpuGoesOnFromTheRowWhereACardFailed(int rowsBeforeFailure)
    {
        var builder = new PassBuilder("count");
        var pass = builder.Map([builder.Input() + 1]);
        var notes = new List<string>();
        using var backend = new FallbackBackend(new FailingCard(rowsBeforeFailure), new CpuBackend(2), notes.Add);
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        var counts = new double[20_000];
        var evenRows = Rows.First(counts.Length).Where(row => row % 2 == 0);
        Assert.Equal("cuda", backend.Name);

        runner.Run(pass, [counts], [counts], evenRows);
        runner.Run(pass, [counts], [counts], evenRows);

        Assert.Equal(counts.Select((_, row) => row % 2 == 0 ? 2.0 : 0), counts);
        Assert.Equal("It broke. Going on with the CPU.", Assert.Single(notes));
        Assert.Equal("cpu", backend.Name);
    }

    /// <summary>Checks results that were computed from slightly different inputs and then tampered with.</summary>
    private static string Check(StudyDefinition study, double inputFactor, Action<ResultRows[]> tamper)
    {
        var analysis = AnalysisCatalog.Create(study);
        var batch = study.Plan.Batch(0, (int)study.Plan.Count);
        using var backend = new CpuBackend(1);
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        var results = analysis.Run(batch with { Columns = [[.. batch.Columns[0].Select(value => value * inputFactor)]] }, runner);
        tamper(results);
        var check = new CrossCheck(study, analysis, backend);
        check.Verify(batch, results, CancellationToken.None);
        return check.Report;
    }

    private sealed class FailingCard(int rowsBeforeFailure) : HostRunner, IBackend
    {
        public string Name => "cuda";

        public string Description => "a card";

        public int Workers => 1;

        public int BatchSize => 1 << 16;

        public IPassRunner CreateRunner(int worker, CancellationToken cancellation) => this;

        public override void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
        {
            for (var position = 0; position < rowsBeforeFailure; position++)
            {
                outputs[0][rows[position]] = inputs[0][rows[position]] + 1;
            }

            throw new DeviceException("It broke.") { RowsDone = rowsBeforeFailure };
        }
    }
}
