using System.Diagnostics;
using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Benchmarks;

/// <summary>A whole study as one batch on one runner, with nothing stored.</summary>
internal sealed class Workload : IDisposable
{
    public const int Points = 2048;

    private readonly IBackend backend;

    public Workload(StudyDefinition study, IBackend? backend = null)
    {
        this.backend = backend ?? new CpuBackend(1, tiers: Tiers.Compiled);
        Runner = this.backend.CreateRunner(0, default);
        Analysis = AnalysisCatalog.Create(study);
        Batch = study.Plan.Batch(0, (int)study.Plan.Count);
    }

    /// <summary>The workloads that the peers are compared on.</summary>
    public static string[] Names =>
        ["lorenz-rk4", "foraging-rk4", "foraging-adaptive", "foraging-stability", "foraging-attractor"];

    public IAnalysis Analysis { get; }

    public PointBatch Batch { get; }

    public IPassRunner Runner { get; }

    /// <summary>
    /// One of <see cref="Names"/>, with <see cref="Points"/> points. The stability map gets one fine line of its grid.
    /// </summary>
    public static StudyDefinition Study(string name, params string[] settings)
    {
        string[] axes = name switch
        {
            "lorenz-rk4" => [$"rho=0:21:{Points}"],
            "foraging-stability" => ["K=7", $"theta=0:5:{Points}"],
            _ => ["K=1:10:64", $"theta=0:5:{Points / 64}"],
        };
        var path = Path.Combine(AppContext.BaseDirectory, "studies", $"{name}.toml");
        return StudyLoader.Load(path, [.. axes, .. settings]);
    }

    /// <summary>The shortest of several runs, which is the one that the machine disturbed least.</summary>
    public static double BestSeconds(Action action, int runs = 5) => Enumerable.Range(0, runs).Min(_ =>
    {
        var started = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    });

    public ResultRows Run() => Analysis.Run(Batch, Runner)[0];

    public double MicrosecondsPerPoint(int runs = 5) => 1e6 * BestSeconds(() => Run(), runs) / Batch.Count;

    public void Dispose()
    {
        Runner.Dispose();
        backend.Dispose();
    }
}
