using BenchmarkDotNet.Attributes;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Choice;

namespace SweepEngine.Benchmarks;

/// <summary>Time per point for one worker of each back end that this machine has, in both precisions.</summary>
public class BackendBenchmarks : WorkloadSuite
{
    public static IEnumerable<string> Backends =>
        BackendCatalog.Names.Where(name => name != BackendCatalog.Auto && IsUsable(name));

    [ParamsSource(nameof(Backends))]
    public string Backend { get; set; } = "";

    [Params("double", "single")]
    public string Precision { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        var study = Workload.Study("foraging-rk4", $"solver.precision={Precision}");
        Subject = new Workload(study, BackendSets.Open(Backend, threads: 1));
    }

    private static bool IsUsable(string name)
    {
        try
        {
            BackendSets.Open(name, threads: 1).Dispose();
            return true;
        }
        catch (DeviceException)
        {
            return false;
        }
    }
}
