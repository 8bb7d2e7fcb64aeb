using SweepEngine.Tests.Analyses;
using Xunit.Abstractions;

namespace SweepEngine.Tests.Properties;

/// <summary>Seeded random models. <c>SWEEP_ROUNDS=100</c> draws a hundred times as many, and each test prints its rate.</summary>
internal static class Trials
{
    public static int Rounds => int.TryParse(Environment.GetEnvironmentVariable("SWEEP_ROUNDS"), out var rounds) ? rounds : 1;

    /// <summary>Fails if more than a share of the trials go wrong. A single round is too small to allow any.</summary>
    /// <param name="output">Where the rate is written.</param>
    /// <param name="share">The rate that the manual admits to.</param>
    /// <param name="round">For each trial, null or what went wrong.</param>
    public static void Hold(ITestOutputHelper output, double share, Func<Random, IEnumerable<string?>> round)
    {
        var outcomes = Enumerable.Range(1, Rounds).SelectMany(seed => round(new Random(seed))).ToList();
        var wrong = outcomes.OfType<string>().ToList();
        var report = $"{wrong.Count} of {outcomes.Count} disagree.\n{string.Join('\n', wrong.Take(5))}";
        output.WriteLine(report);
        Assert.NotEmpty(outcomes);
        Assert.True(wrong.Count <= (Rounds == 1 ? 0 : share * outcomes.Count), report);
    }

    public static double Between(this Random random, double low, double high) => low + (high - low) * random.NextDouble();

    public static double Decades(this Random random, double low, double high) => Math.Pow(10, random.Between(low, high));

    /// <summary>One study with a case for each draw, so that its passes are built once.</summary>
    public static Computed Run(
        string analysis, string model, IEnumerable<Dictionary<string, double>> draws, params string[] settings)
    {
        static string Settings(Dictionary<string, double> draw) =>
            string.Join(", ", draw.Select(entry => $"{entry.Key} = {Computed.Number(entry.Value)}"));
        var cases = draws.Select((draw, i) => $"draw{i} = {{ {Settings(draw)} }}");
        return new Computed(Models.Study(analysis, model, [.. settings, "[cases]", .. cases]));
    }
}
