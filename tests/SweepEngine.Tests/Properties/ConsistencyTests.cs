using SweepEngine.Tests.Analyses;
using Xunit.Abstractions;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Properties;

/// <summary>
/// Holds the analyses against each other and against themselves, on random webs with saturating and sigmoid feeding, omnivory
/// and an Allee effect, which have cycles and alternative states.
/// </summary>
public class ConsistencyTests(ITestOutputHelper output)
{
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
        var orbits = Trials.Run("attractor", Typed(Web), draws).Points;
        return orbits.Where(orbit => orbit.Text("regime") == "equilibrium").Select(orbit =>
            known[orbit.Point].Any(row => row.Text("stability") == "stable"
                && Species.All(name => Math.Abs(row[$"{name}_eq"] - orbit[$"{name}_mean"]) <= 1e-6 * row[$"{name}_eq"]))
                ? null
                : orbit.ToString());
    });

    [Theory]
    [InlineData("equilibrium", 300, 6)]
    [InlineData("attractor", 40, 1)]
    public void UnitsChangeNoRegime(string analysis, int count, double timeDecades) => Trials.Hold(output, 0.002, random =>
    {
        var draws = Draws(random, count);
        var rescaled = draws.ConvertAll(draw =>
        {
            var other = new Dictionary<string, double>(draw) { ["speed"] = random.Decades(-timeDecades, timeDecades) };
            foreach (var name in Species)
            {
                other[name] *= other[$"u{name}"] = random.Decades(-6, 6);
            }

            return other;
        });
        var points = Trials.Run(analysis, Typed(Web), draws.Concat(rescaled)).Points;
        return points.Take(count).Zip(points.Skip(count), Difference);
    });

    [Theory]
    [InlineData("equilibrium", 300)]
    [InlineData("attractor", 40)]
    public void TheOrderOfTheEquationsChangesNoRegime(string analysis, int count) => Trials.Hold(output, 0.002, random =>
    {
        var draws = Draws(random, count);
        return Trials.Run(analysis, Typed(Web), draws).Points
            .Zip(Trials.Run(analysis, Typed(Enumerable.Reverse(Web)), draws).Points, Difference);
    });

    /// <summary>An orbit that is undecided claims nothing.</summary>
    private static string? Difference(ComputedRow one, ComputedRow other)
    {
        static string Claim(ComputedRow row) => $"{row.Text("regime")} {row.Text("present")?.Count(char.IsLetter)} "
            + (row.Columns[^1].Name == "stable_count" ? row["stable_count"] : "");
        return Claim(one) == Claim(other) || one.Text("regime") == "undecided" || other.Text("regime") == "undecided"
            ? null
            : $"{one}\n  against {other}";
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
