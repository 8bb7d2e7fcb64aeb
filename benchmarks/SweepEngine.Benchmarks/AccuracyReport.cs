namespace SweepEngine.Benchmarks;

/// <summary>Time against achieved error for the adaptive methods, on the adaptive workload.</summary>
internal static class AccuracyReport
{
    public static void Print()
    {
        // Another method than any that is measured, at a step that makes it exact for this purpose.
        using var reference = new Workload(Workload.Study("foraging-rk4", "time.end=1000", "solver.step=0.004"));
        var exact = Prey(reference);
        string[] methods = ["taylor", "dopri5", "dop853", "rodas5"];
        Table.Heading(["rtol", .. methods.SelectMany(method => new[] { $"`{method}` µs", "Error" })]);
        foreach (var digits in (int[])[4, 6, 8, 10])
        {
            var cells = methods.SelectMany(method =>
            {
                string[] settings =
                    [$"solver.method={method}", $"solver.rtol=1e-{digits}", $"solver.atol=1e-{digits + 2}"];
                using var workload = new Workload(Workload.Study("foraging-adaptive", settings));
                var error = Math.Sqrt(Prey(workload).Zip(exact, (a, b) => (a - b) * (a - b)).Average());
                return new[] { $"{workload.MicrosecondsPerPoint(3):F1}", $"{error:0e0}" };
            });
            Table.Row([$"1e-{digits}", .. cells]);
        }
    }

    private static double[] Prey(Workload workload) =>
        workload.Run().Columns[workload.Analysis.Tables[0].IndexOf("C_final")];
}
