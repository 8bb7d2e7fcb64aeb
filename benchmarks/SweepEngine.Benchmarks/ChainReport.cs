using SweepEngine.Kernels.Cpu;
using SweepEngine.Studies;

namespace SweepEngine.Benchmarks;

/// <summary>How compiling and computing grow with the length of a food chain.</summary>
internal static class ChainReport
{
    public static void Print()
    {
        (string Name, string Settings)[] analyses =
        [
            ("equilibrium", "analysis = 'equilibrium'"),
            ("trajectory", "analysis = 'trajectory'\ntime.end = 100"),
            ("stiff trajectory", "analysis = 'trajectory'\ntime.end = 100\nsolver.method = 'rodas5'"),
            ("attractor", "analysis = 'attractor'"),
        ];
        Table.Heading(["States", .. analyses.SelectMany(analysis => new[] { $"{analysis.Name} µs", "First run s" })]);
        foreach (var size in (int[])[2, 4, 8, 16, 32, 48])
        {
            var cells = analyses.SelectMany(analysis =>
            {
                var study = StudyLoader.Parse($"{analysis.Settings}\n{Chain(size)}");
                using Workload fresh = new(study, new CpuBackend(1)), workload = new(study);
                var first = Workload.BestSeconds(() => fresh.Run(), 1);
                var later = Workload.BestSeconds(() => workload.Run());
                return new[] { $"{1e6 * later / workload.Batch.Count:F1}", $"{Math.Max(first - later, 0):F2}" };
            });
            Table.Row([$"{size}", .. cells]);
        }
    }

    /// <summary>
    /// Saturating feeding and self-limited levels, rich enough for every level to persist at any length.
    /// </summary>
    private static string Chain(int size)
    {
        var levels = Enumerable.Range(0, size).ToList();
        var rates = levels.Select(i =>
        {
            var gain = i == 0 ? "K" : $"f{i - 1} - m";
            var predation = i < size - 1 ? $" - f{i} * N{i + 1}" : "";
            return $"f{i} = N{i} / (1 + 0.05 * N{i})\nN{i}' = N{i} * ({gain} - 0.2 * N{i}){predation}";
        });
        return $$"""
            equations = '''
            {{string.Join('\n', rates)}}
            '''
            parameters = { K = { from = 1, to = 3, count = 16 }, m = { from = 1e-5, to = 1e-4, count = 32 } }
            initial = { {{string.Join(", ", levels.Select(i => $"N{i} = 1"))}} }
            """;
    }
}
