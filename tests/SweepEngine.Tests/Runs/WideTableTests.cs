using SweepEngine.Kernels.Cpu;
using SweepEngine.Runs;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public class WideTableTests
{
    [Fact]
    public void TwelveThousandColumnsAreStoredCheckedAndExported()
    {
        using var run = TestRun.Of("""
            analysis = "evaluate"
            equations = "y[i, j] = a*i + j"
            indices = { i = 120, j = 100 }
            parameters.a = [1, 1000]
            """);
        var export = Path.Combine(run.Folder, "all.parquet");

        Assert.True(run.Stored.IsWhole(run.Stored.Points));
        Assert.Equal(2, RunResults.Open(run.Folder).Export("points", export));
        foreach (var table in (string[])[Duck.Table(run.Folder), Duck.Quote(export)])
        {
            var rows = Duck.Query($"select y_120_99_value as y from {table} order by point");
            Assert.Equal([219, 120_099], rows.Select(row => row["y"]));
        }
    }

    [Fact]
    public void ALongRingFillsAVectorOnEachOfManyCores()
    {
        var shape = new RunShape(StudyLoader.Parse("""
            analysis = "trajectory"
            equations = "dN[i]/dt = N[wrap(i + 1)] - N[i]"
            indices.i = 1024
            initial.N = 1
            time = { end = 1, samples = { from = 0, to = 1, count = 300 } }
            """));
        using var backend = new CpuBackend(16);

        // Six points each fit in what batches usually hold. The other two need a machine with the memory.
        var hasRoom = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes > 6L << 30;
        Assert.InRange(new BatchSizer(backend, shape).Most, hasRoom ? 8 : 6, 8);
    }

    /// <summary>Each cell holds sin(t + i), so its square peaks at 1 within a step, at a time of its own.</summary>
    [Fact]
    public void EveryElementOfAnObservedFamilyGetsItsOwnExtremes()
    {
        using var run = TestRun.Of("""
            analysis = "trajectory"
            equations = "dx[i]/dt = cos(t + i); square[i] = x[i]^2"
            observe = ["square"]
            indices.i = 260
            initial.x = "sin(i)"
            time = { end = 4, window = [0, 4] }
            solver = { method = "dopri5", rtol = 1e-6 }
            """);

        var point = Assert.Single(run.Rows());
        Assert.All(Enumerable.Range(1, 260), i => Assert.Equal(1, point[$"square_{i}_max"], 2e-5));
    }
}
