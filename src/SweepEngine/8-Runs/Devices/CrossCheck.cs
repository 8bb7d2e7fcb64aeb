using SweepEngine.Analyses;
using SweepEngine.Kernels.Backends;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Studies;

namespace SweepEngine.Devices;

/// <summary>
/// Recomputes some points of each batch on the CPU, so that a faulty card, driver or compiler cannot go unnoticed.
/// </summary>
internal sealed class CrossCheck
{
    private const int FirstSample = 32;
    private const int LaterSample = 8;

    private readonly StudyDefinition study;
    private readonly IAnalysis analysis;
    private readonly IBackend device;
    private readonly IBackend cpu = BackendCatalog.Open(BackendCatalog.Cpu, 1);
    private readonly Agreement agreement;
    private readonly Lazy<IAnalysis>[] nudged;
    private int batches;
    private int agreed;
    private int excused;

    public CrossCheck(StudyDefinition study, IAnalysis analysis, IBackend device)
    {
        (this.study, this.analysis, this.device) = (study, analysis, device);
        agreement = new Agreement(analysis.Tables, study.Solver);
        nudged = [new(() => AnalysisCatalog.Create(Nudge(study, 0))), new(() => AnalysisCatalog.Create(Nudge(study, 1)))];
    }

    /// <summary>What has been checked, for the user.</summary>
    public string Report => $"Checked on the CPU: {agreed:N0} of {agreed + excused:N0} sampled points agree" +
        (excused == 0 ? "." : "; the others are so sensitive that rounding changes them.");

    /// <summary>Null for a back end that needs no check.</summary>
    public static CrossCheck? For(StudyDefinition study, IAnalysis analysis, IBackend backend) =>
        backend.Name is BackendCatalog.Cuda or BackendCatalog.OpenCL or BackendCatalog.IlgpuCpu
            ? new(study, analysis, backend)
            : null;

    /// <exception cref="DeviceException">The CPU disagrees.</exception>
    public void Verify(PointBatch batch, ResultRows[] results, CancellationToken cancellation)
    {
        var number = Interlocked.Increment(ref batches);
        var rows = Sample(batch.Count, number == 1 ? FirstSample : LaterSample, new Random(number));
        var sample = batch.Pick(rows);
        using var runner = cpu.CreateRunner(0, cancellation);
        var expected = analysis.Run(sample, runner);
        var disturbed = new Lazy<ResultRows[][]>(() =>
            [.. nudged.Select((other, trial) => other.Value.Run(Nudge(sample, trial), runner))]);
        for (var point = 0; point < rows.Length; point++)
        {
            if (agreement.Difference(results, rows[point], expected, point) is not { } difference)
            {
                Interlocked.Increment(ref agreed);
            }
            else if (Array.Exists(disturbed.Value, other => agreement.Difference(other, point, expected, point) is not null))
            {
                // Chaos, or a threshold close by: the CPU does not agree with itself after a change as small as one step's error.
                Interlocked.Increment(ref excused);
            }
            else
            {
                throw Disagreement(sample, point, difference);
            }
        }
    }

    /// <summary>One row from each of some equal stretches of the batch.</summary>
    private static int[] Sample(int rows, int wanted, Random random)
    {
        var count = Math.Min(rows, wanted);
        int Edge(int stretch) => (int)((long)stretch * rows / count);
        return [.. Enumerable.Range(0, count).Select(stretch => random.Next(Edge(stretch), Edge(stretch + 1)))];
    }

    /// <summary>
    /// Differs between quantities, so that no ratio or symmetry survives, and points the other way in the second trial.
    /// </summary>
    private double Factor(int quantity, int trial) =>
        1 + (trial == 0 ? 1 : -1) * agreement.StepError * Math.Cos(2.4 * quantity);

    private PointBatch Nudge(PointBatch batch, int trial) => batch with
    {
        Columns = [.. batch.Columns.Select((column, index) => Array.ConvertAll(column, value => value * Factor(index, trial)))],
    };

    private StudyDefinition Nudge(StudyDefinition original, int trial)
    {
        var plan = original.Plan;
        var values = plan.Fixed.Index().ToDictionary(
            entry => entry.Item.Key, entry => entry.Item.Value * Factor(plan.Varied.Count + entry.Index, trial));
        return original with { Plan = new Plan(plan.Axes, values) };
    }

    private DeviceException Disagreement(PointBatch sample, int point, string difference)
    {
        var values = study.Plan.Varied
            .Zip(sample.Columns, (name, column) => FormattableString.Invariant($"{name} = {column[point]}"))
            .DefaultIfEmpty("the only point");
        return new DeviceException(
            $"{device.Description} and the CPU disagree at {string.Join(", ", values)}: {difference}. " +
            "Neither the tolerance nor chaos explains this, so the device's results cannot be trusted. " +
            "Run again with --backend cpu --force, and try `sweep devices --test`.");
    }
}
