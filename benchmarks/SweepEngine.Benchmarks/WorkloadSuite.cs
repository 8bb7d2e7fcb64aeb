using BenchmarkDotNet.Attributes;

namespace SweepEngine.Benchmarks;

/// <summary>Measures the time per point of the workload that a suite sets up.</summary>
public abstract class WorkloadSuite
{
    private protected Workload? Subject { get; set; }

    [Benchmark(OperationsPerInvoke = Workload.Points)]
    public int Point() => Subject!.Run().Count;

    [GlobalCleanup]
    public void Release() => Subject?.Dispose();
}
