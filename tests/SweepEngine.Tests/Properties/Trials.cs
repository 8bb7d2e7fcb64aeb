using System.Globalization;
using SweepEngine.Tests.Analyses;

namespace SweepEngine.Tests.Properties;

/// <summary>
/// Seeded random trials. <c>SWEEP_SEED=7</c> draws from that seed in place of 1, and <c>SWEEP_ROUNDS=100</c> from a
/// hundred seeds in turn. Each test prints its rate of disagreement, with the seeds at fault.
/// </summary>
internal static class Trials
{
    private const int MostPrinted = 10;

    /// <summary>One for each round.</summary>
    public static IEnumerable<int> Seeds => Enumerable.Range(Setting("SWEEP_SEED"), Setting("SWEEP_ROUNDS"));

    /// <summary>Fails if more than a share of the trials go wrong. A single round is too small to allow any.</summary>
    /// <param name="output">Where the rate is written.</param>
    /// <param name="share">The rate that the manual admits to.</param>
    /// <param name="round">For each trial, null or what went wrong.</param>
    public static void Hold(ITestOutputHelper output, double share, Func<Random, IEnumerable<string?>> round)
    {
        var trials = 0;
        var wrong = new List<string>();
        foreach (var seed in Seeds)
        {
            var outcomes = round(new Random(seed)).ToList();
            trials += outcomes.Count;
            wrong.AddRange(outcomes.OfType<string>().Select(fault => $"Seed {seed}: {fault}"));
        }

        var report = $"{wrong.Count} of {trials} disagree.\n{string.Join('\n', wrong.Take(MostPrinted))}";
        output.WriteLine(report);
        Assert.NotEqual(0, trials);
        Assert.True(wrong.Count <= (Seeds.Count() == 1 ? 0 : share * trials), report);
    }

    public static double Between(this Random random, double low, double high) =>
        low + (high - low) * random.NextDouble();

    public static double Decades(this Random random, double low, double high) =>
        Math.Pow(10, random.Between(low, high));

    /// <summary>One study with a case for each draw, so that its passes are built once.</summary>
    public static Computed Run(
        string analysis, string model, IEnumerable<Dictionary<string, double>> draws, params string[] settings)
    {
        static string Settings(Dictionary<string, double> draw) =>
            string.Join(", ", draw.Select(entry => $"{entry.Key} = {Computed.Number(entry.Value)}"));
        var cases = draws.Select((draw, i) => $"draw{i} = {{ {Settings(draw)} }}");
        return new Computed(Models.Study(analysis, model, [.. settings, "[cases]", .. cases]));
    }

    private static int Setting(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } text
        ? int.Parse(text, CultureInfo.InvariantCulture)
        : 1;
}
