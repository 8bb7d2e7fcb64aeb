using SweepEngine.Analyses;
using SweepEngine.Kernels.Profiling;
using SweepEngine.Studies;

namespace SweepEngine.Benchmarks;

/// <summary>The floating-point operations that studies execute, by precision. They are counted, not timed.</summary>
internal static class OperationReport
{
    /// <summary>How many times slower than in single precision most cards are in double.</summary>
    private const double Slowdown = 64;

    /// <summary>Passes that cost less than this share of their study on such a card are not listed.</summary>
    private const double LeastListedShare = 0.002;

    /// <summary>Compares the two precisions on the workloads that the peers are compared on.</summary>
    public static void Print()
    {
        string[] foraging = ["K=1:10:32", "theta=0:5:32"];
        (string Name, string[] Axes)[] workloads =
        [
            ("lorenz-rk4", ["rho=0:21:1024"]),
            ("foraging-rk4", foraging),
            ("foraging-adaptive", foraging),
            ("foraging-attractor", foraging),
            ("chain-chaos", ["b1=2:6.2:32", "d2=0.006:0.014:32"]),
        ];
        Table.Heading("Study", "With `double`", "With `single`", "Of those, in double", $"Gain at 1:{Slowdown}");
        foreach (var (name, axes) in workloads)
        {
            var path = Path.Combine(AppContext.BaseDirectory, "studies", $"{name}.toml");
            var inDouble = PerPoint(StudyLoader.Load(path, axes));
            var inSingle = PerPoint(StudyLoader.Load(path, [.. axes, "solver.precision=single"]));
            var gain = inDouble.Cost(Slowdown) / inSingle.Cost(Slowdown);
            Table.Row(
                $"`{name}`", $"{inDouble.Total:N0}", $"{inSingle.Total:N0}", $"{inSingle.ShareInDouble:P2}",
                $"{gain:F1}");
        }
    }

    /// <summary>Lists the passes of one study, the costliest first. All figures are for an average point.</summary>
    public static void Print(string path, string[] settings)
    {
        var study = StudyLoader.Load(path, settings);
        using var counter = Count(study);
        var share = 1.0 / study.Plan.Count;
        var listed = counter.Usages
            .Where(usage => usage.Operations.Cost(Slowdown) >= LeastListedShare * counter.Total.Cost(Slowdown))
            .OrderByDescending(usage => usage.Operations.Cost(Slowdown));
        Table.Heading("Pass", "Rows", "Steps", "Operations a step", "In single", "In double");
        foreach (var usage in listed)
        {
            var operations = share * usage.Operations;
            Table.Row(
                usage.Pass.Name, $"{share * usage.Rows:N2}", $"{share * usage.Steps:N0}",
                $"{usage.Cost.PerStep.Total:N0}", $"{operations.InSingle:N0}", $"{operations.InDouble:N0}");
        }

        var total = share * counter.Total;
        Table.Row("All", "", "", "", $"{total.InSingle:N0}", $"{total.InDouble:N0} ({total.ShareInDouble:P2})");
    }

    private static OperationCount PerPoint(StudyDefinition study)
    {
        using var counter = Count(study);
        return 1.0 / study.Plan.Count * counter.Total;
    }

    private static OperationCounter Count(StudyDefinition study)
    {
        var counter = new OperationCounter();
        AnalysisCatalog.Create(study).Run(study.Plan.Batch(0, (int)study.Plan.Count), counter);
        return counter;
    }
}
