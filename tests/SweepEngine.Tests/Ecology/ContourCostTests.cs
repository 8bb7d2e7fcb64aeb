using SweepEngine.Analyses;
using SweepEngine.Contours;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Ecology;

public class ContourCostTests
{
    /// <summary>Work is counted in rows sent through passes, which unlike time is the same on every machine.</summary>
    [Fact]
    public void ContoursOfAFourMillionPointMapAskLittleOfTheModelAndInSmallBatches()
    {
        var path = Repository.PathOf("configs/foraging-map.toml");
        var study = StudyLoader.Load(path, ["K=0.1:10:2000", "theta=0:5:2000"]);
        using var run = new TestRun(study, new RunOptions { Backend = "cpu", PointsOnly = true });
        using var counter = new CountingBackend();
        ContourTable.Write(run.Stored, AnalysisCatalog.Create(study), new Lazy<IBackend>(counter), default);

        // Each point of the map goes through several passes, so this is well under a quarter of its work.
        Assert.InRange(counter.Rows, 1, study.Plan.Count / 4);
        Assert.InRange(counter.LargestBatch, 1, counter.BatchSize);
        var curves = Duck.Query($"select count(*) as n from {Duck.Table(run.Folder, "contours")} group by curve");
        Assert.Equal(3, curves.Count);
        Assert.All(curves, curve => Assert.InRange(curve["n"], 2000, 4000));
    }

    private sealed class CountingBackend : IBackend
    {
        private readonly CpuBackend cpu = new(1);

        public long Rows { get; private set; }

        public int LargestBatch { get; private set; }

        public string Name => cpu.Name;

        public string Description => cpu.Description;

        public int Workers => 1;

        public int BatchSize => cpu.BatchSize;

        public IPassRunner CreateRunner(int worker, CancellationToken cancellation) =>
            new Runner(this, (HostRunner)cpu.CreateRunner(worker, cancellation));

        public void Dispose() => cpu.Dispose();

        private sealed class Runner(CountingBackend counter, HostRunner inner) : HostRunner
        {
            public override void Run(Pass pass, double[][] inputs, double[][] outputs, ReadOnlySpan<int> rows)
            {
                counter.Rows += rows.Length;
                counter.LargestBatch = Math.Max(counter.LargestBatch, rows.Length);
                inner.Run(pass, inputs, outputs, rows);
            }

            public override void Dispose()
            {
                inner.Dispose();
                base.Dispose();
            }
        }
    }
}
