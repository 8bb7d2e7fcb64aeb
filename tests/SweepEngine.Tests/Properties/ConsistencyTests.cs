using SweepEngine.Tests.Analyses;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Properties;

/// <summary>
/// Holds the analyses against each other and against themselves, on random webs with saturating and sigmoid feeding,
/// omnivory and an Allee effect, which have cycles and alternative states.
/// </summary>
public class ConsistencyTests(ITestOutputHelper output)
{
    /// <summary>
    /// An undecided orbit contradicts nothing, so these tests would pass on a search that decided none.
    /// </summary>
    private const double MostUndecided = 0.05;

    private static readonly string[] Species = ["R", "C", "P"];

    /// <summary>Each state is measured in its unit, and time in the unit 1/speed.</summary>
    private static readonly string[] Web =
    [
        "x = R/uR", "y = C/uC", "z = P/uP", "eats = a*(1 - sig + sig*x)/(1 + h*x*(1 - sig + sig*x))",
        "hunts = (1 + co*z)/(1 + g*(y + o*x))",
        "R' = speed*R*((1 - x/K)*(x + lift)/(x + 0.5) - eats*y - b*o*hunts*z)",
        "C' = speed*C*(0.6*eats*x - m - b*hunts*z)",
        "P' = speed*P*(0.5*b*hunts*(y + o*x) - d - 0.05*z - 0.05*co*z^2)",
    ];

    [Fact]
    public void AnOrbitThatComesToRestEndsOnAKnownStableEquilibrium() => Trials.Hold(output, 0.001, random =>
    {
        var draws = Draws(random, 100);
        var known = Trials.Run("equilibrium", Typed(Web), draws, "equilibrium.keep = 'all'")["equilibria"]
            .ToLookup(row => row.Point);
        return Points("attractor", Web, draws)
            .Where(orbit => orbit.Text("regime") == "equilibrium")
            .Select(orbit => known[orbit.Point].Any(row => RestsOn(orbit, row)) ? null : orbit.ToString());
    });

    [Theory]
    [InlineData("equilibrium", 300, 6)]
    [InlineData("attractor", 40, 1)]
    public void UnitsChangeNoRegime(string analysis, int count, double decades) => Trials.Hold(output, 0.002, random =>
    {
        var draws = Draws(random, count);
        var rescaled = draws.ConvertAll(draw =>
        {
            var other = new Dictionary<string, double>(draw) { ["speed"] = random.Decades(-decades, decades) };
            foreach (var name in Species)
            {
                var unit = random.Decades(-6, 6);
                other[$"u{name}"] = unit;
                other[name] *= unit;
            }

            return other;
        });
        var points = Points(analysis, Web, draws.Concat(rescaled));
        return points.Take(count).Zip(points.Skip(count), Difference);
    });

    [Theory]
    [InlineData("equilibrium", 300)]
    [InlineData("attractor", 40)]
    public void TheOrderOfTheEquationsChangesNoRegime(string analysis, int count) =>
        Trials.Hold(output, 0.002, random =>
        {
            var draws = Draws(random, count);
            return Points(analysis, Web, draws).Zip(Points(analysis, Enumerable.Reverse(Web), draws), Difference);
        });

    /// <summary>
    /// In these two draws, plain RK4 shows every orbit from beside the three species' equilibrium losing the predator,
    /// some after a long chaotic transient.
    /// </summary>
    [Theory]
    [InlineData(2, 66)]
    [InlineData(8, 21)]
    public void ATransientIsNoAttractorInEitherOrder(int seed, int draw)
    {
        var draws = Draws(new Random(seed), draw + 1)[draw..];
        Points("equilibrium", Web, draws)[0].AssertText("present", "R+C");
        Points("equilibrium", Enumerable.Reverse(Web), draws)[0].AssertText("present", "C+R");
    }

    /// <summary>The points of a study, nearly all of which must have a verdict.</summary>
    private static List<ComputedRow> Points(
        string analysis, IEnumerable<string> equations, IEnumerable<Dictionary<string, double>> draws)
    {
        var points = Trials.Run(analysis, Typed(equations), draws).Points;
        var undecided = points.Count(point => point.Text("regime") is null or "undecided");
        Assert.True(undecided <= MostUndecided * points.Count, $"{undecided} of {points.Count} have no verdict.");
        return points;
    }

    private static bool RestsOn(ComputedRow orbit, ComputedRow equilibrium)
    {
        bool Agrees(string name) =>
            Math.Abs(equilibrium[$"{name}_eq"] - orbit[$"{name}_mean"]) <= 1e-6 * equilibrium[$"{name}_eq"];
        return equilibrium.Text("stability") == "stable" && Species.All(Agrees);
    }

    private static string? Difference(ComputedRow one, ComputedRow other)
    {
        var isUndecided = one.Text("regime") == "undecided" || other.Text("regime") == "undecided";
        return isUndecided || Verdict(one) == Verdict(other) ? null : $"{one}\n  against {other}";
    }

    /// <summary>The regime, the number of species and, for equilibria, the number of stable ones.</summary>
    private static string Verdict(ComputedRow row)
    {
        var stableCount = row.Columns.Any(column => column.Name == "stable_count") ? row["stable_count"] : 0;
        return $"{row.Text("regime")} {row.Text("present")?.Count(char.IsLetter)} {stableCount}";
    }

    private static List<Dictionary<string, double>> Draws(Random random, int count) =>
    [
        .. Enumerable.Range(0, count).Select(_ => new Dictionary<string, double>
        {
            ["K"] = random.Decades(0, 1),
            ["lift"] = random.Between(-0.1, 0.5),
            ["a"] = random.Decades(-0.3, 0.5),
            ["sig"] = random.NextDouble(),
            ["h"] = random.Between(0, 2),
            ["m"] = random.Decades(-1.3, -0.5),
            ["b"] = random.Decades(-0.7, 0.3),
            ["g"] = random.Between(0, 1),
            ["o"] = random.Between(0, 0.4),
            ["co"] = random.Between(0, 2),
            ["d"] = random.Decades(-1.3, -0.4),
            ["R"] = random.Decades(-1, 0.5),
            ["C"] = random.Decades(-2, 0),
            ["P"] = random.Decades(-2, 0),
            ["uR"] = 1,
            ["uC"] = 1,
            ["uP"] = 1,
            ["speed"] = 1,
        }),
    ];
}
