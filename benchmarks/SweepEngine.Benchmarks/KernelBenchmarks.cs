using BenchmarkDotNet.Attributes;
using SweepEngine.Kernels.Cpu;

namespace SweepEngine.Benchmarks;

/// <summary>Time per point on one thread, for each workload and vector width.</summary>
public class KernelBenchmarks : WorkloadSuite
{
    public static IEnumerable<string> Studies => Workload.Names;

    public static IEnumerable<int> Widths =>
        Enum.GetValues<VectorWidth>().Where(width => width <= CpuBackend.Widest).Select(width => (int)width);

    [ParamsSource(nameof(Studies))]
    public string Study { get; set; } = "";

    [ParamsSource(nameof(Widths))]
    public int Bits { get; set; }

    [GlobalSetup]
    public void Prepare() => Subject = new Workload(Workload.Study(Study), new CpuBackend(1, (VectorWidth)Bits));
}
