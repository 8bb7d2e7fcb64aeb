using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Continuation.Diagrams;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Continuation;

/// <summary>
/// Diagrams against AUTO-07p, whose tables and models tests/reference-generator/bifurcations describes.
/// </summary>
public class AutoReferenceTests
{
    private const string Bazykin = "x' = x - x*y/(1 + alpha*x) - 0.01*x^2; y' = -y + x*y/(1 + alpha*x) - delta*y^2";
    private const string Seasons =
        "B = b*(1 + eps*sin(2*pi*t)); x' = 2*pi*(x*(1 - x) - 2*x*y/(B + x)); y' = 2*pi*(2*x*y/(B + x) - y)";

    private const double OfEquilibria = 1e-8, OfCycles = 1e-6;

    [Fact]
    public void BazykinsCurvesAreWholeAndCarryTheirPointsOfCodimensionTwo()
    {
        using var run = Run(Bazykin, "x = 5, y = 2", $"alpha = {Range(0.01, 1, 100)}, delta = {Range(0.0001, 3, 30)}");
        Assert.Equal(("closed", "closed"), Assert.Single(run.Paths("bifurcations", "kind = 'fold'")).Ends());
        var hopfCurves = run.Paths("bifurcations", "kind = 'hopf'").OrderBy(curve => curve[0]["alpha"]);
        Assert.Equal(
            [("range", "bogdanov-takens"), ("bogdanov-takens", "range")], hopfCurves.Select(curve => curve.Ends()));
        foreach (var kind in Table("bazykin_codim2").GroupBy(row => row.Text["kind"]))
        {
            Match(kind, run.Found(kind.Key, "alpha"), OfEquilibria, "alpha", "delta", "x", "y");
        }

        foreach (var line in Table("bazykin_curves").GroupBy(row => (Alpha: row["alpha"], Kind: row.Text["kind"])))
        {
            var found = run.Found(line.Key.Kind, "delta").FindAll(row => row.IsAt("alpha", line.Key.Alpha));
            Match(line.OrderBy(row => row["delta"]), found, OfEquilibria, "delta", "x", "y");
        }
    }

    [Fact]
    public void BazykinsBranchesHoldEveryEquilibrium()
    {
        using var run = Run(Bazykin, "x = 5, y = 2", $"delta = {Range(0.05, 0.5, 46)}, alpha = [0.3, 0.4]", NoCycles);
        var rows = run.Rows("branches");
        foreach (var point in Table("bazykin_equilibria").GroupBy(row => (Alpha: row["alpha"], Delta: row["delta"])))
        {
            var found = rows.Where(row => row["alpha"] == point.Key.Alpha && row.IsAt("delta", point.Key.Delta));
            MatchEquilibria(point, found, "x", "y");
        }

        Assert.DoesNotContain("cycles", run.Summary.Tables);
    }

    [Fact]
    public void SensoryStressIsBistableBetweenAnInvasionAndAFold()
    {
        using var run = TestRun.Of(
            "model = 'sensory-stress'\nanalysis = 'equilibrium'", "m=2", "n=25", "s=0.05:0.3:26");
        Assert.All(Table("sensory_stress_points"), row =>
            Match([row], run.Found(row.Text["kind"], "s"), OfEquilibria, "s", "B", "H", "P"));
        var rows = run.Rows("branches");
        foreach (var point in Table("sensory_stress_equilibria").GroupBy(row => row["s"]))
        {
            MatchEquilibria(point, rows.Where(row => row.IsAt("s", point.Key)), "B", "H", "P");
        }
    }

    [Fact]
    public void GroupDefenceHasAnUnstableCycleThatFoldsAndEndsInAHomoclinicLoop()
    {
        using var run = Run(GroupDefence, "x = 1, y = 1", $"K = {Range(1.9, 3.2, 131)}, d = 0.3");
        Match(Table("group_defence_hopf"), run.Found("hopf", "K"), OfEquilibria, "K", "x", "y");
        var points = Table("group_defence_cycle_points");
        Match(points[..1], run.Found("fold-of-cycles", "K"), OfCycles, "K", "period");
        Match(points[1..], run.Found("homoclinic", "K"), 1e-5, "K");
        var branch = Assert.Single(run.Paths("cycles"));
        Assert.Equal(("hopf", "homoclinic"), branch.Ends());
        MatchCycles(Table("group_defence_cycles"), branch, "K");
        Assert.Empty(run.Summary.Notes);
    }

    [Fact]
    public void GroupDefencesFoldOfCyclesRunsFromItsGeneralisedHopfPoint()
    {
        using var run = Run(
            GroupDefence, "x = 1, y = 1", $"K = {Range(1.7, 2.1, 5)}, d = {Range(0.28, 0.38, 6)}", WithCycles);
        var point = Table("group_defence_codim2");
        Match(point, run.Found("generalised-hopf", "K"), OfEquilibria, "K", "d", "x", "y");
        Assert.All(run.Found("hopf", "K", "criticality is not null"), row =>
            Assert.Equal(row["d"] < point[0]["d"] ? "subcritical" : "supercritical", row.Text("criticality")));
        var fold = Assert.Single(run.Paths("bifurcations", "kind = 'fold-of-cycles'"));
        var onLine = fold.FindAll(row => row.IsAt("d", 0.3));
        Match(Table("group_defence_cycle_points")[..1], onLine, OfCycles, "K", "period");
        Assert.Equal(("hopf", "range"), fold.Ends());
        Match(point, fold[..1], 1e-4, "K", "d");
    }

    [Fact]
    public void HastingsAndPowellsChainDoublesItsPeriodThreeTimes()
    {
        using var run = Run(
            "x' = x*(1 - x) - 5*x*y/(1 + b1*x); y' = 5*x*y/(1 + b1*x) - 0.1*y*z/(1 + 2*y) - 0.4*y; "
                + "z' = 0.1*y*z/(1 + 2*y) - 0.01*z",
            "x = 0.8, y = 0.2, z = 10",
            $"b1 = {Range(2.1, 2.395, 60)}");
        Match(Table("hastings_powell_hopf"), run.Found("hopf", "b1"), OfEquilibria, "b1", "x", "y", "z");
        var doublings = run.Found("period-doubling", "b1", "b1 < 2.392");
        Match(Table("hastings_powell_cycle_points"), doublings, OfCycles, "b1", "period");
        MatchCycles(Table("hastings_powell_cycles"), run.Rows("cycles"), "b1");
    }

    [Theory]
    [InlineData(0, 14)]
    [InlineData(0.5, 21)]
    [InlineData(1, 24)]
    public void TheForagingChainCyclesAndThenDoubles(double theta, int end)
    {
        using var run = TestRun.Of(
            "model = 'foraging-mode'\nanalysis = 'equilibrium'",
            $"K=2:{end}:{end - 1}",
            FormattableString.Invariant($"theta={theta}"));
        IEnumerable<ReferenceRow> Own(string table) => Table(table).Where(row => row["theta"] == theta);
        Match(Own("foraging_mode_hopf"), run.Found("hopf", "K", "changes_stability"), OfEquilibria, "K", "R", "C", "P");
        Match(Own("foraging_mode_cycle_points"), run.Found("period-doubling", "K"), OfCycles, "K", "period");
        MatchCycles(Own("foraging_mode_cycles"), run.Rows("cycles"), "K");
    }

    [Fact]
    public void TheYearlyCycleDoublesAndTheTwoYearOneFoldsAndDoubles()
    {
        using var run = Run(
            Seasons, "x = 0.4, y = 0.2", $"eps = {Range(0, 0.57, 8)}, b = 0.4", WithCycles, "attractor");
        var expected = Table("seasonal_cycle_points").Where(row => row.Text["along"] == "eps");
        foreach (var kind in expected.GroupBy(row => row.Text["kind"]))
        {
            Match(kind, run.Found(kind.Key, "eps"), OfCycles, "eps", "period");
        }

        Assert.Equal([1, 2, 4], run.Rows("cycles").Select(row => row["period"]).Distinct().Order());
    }

    [Fact]
    public void TheYearlyCycleHasACurveOfTori()
    {
        var plane = $"b = {Range(0.33, 0.45, 3)}, eps = {Range(0.05, 0.25, 5)}";
        using var run = Run(Seasons, "x = 0.4, y = 0.2", plane, WithCycles, "attractor");
        var curve = Assert.Single(run.Paths("bifurcations", "kind = 'torus'"));
        Assert.All(Table("seasonal_cycle_points").Where(row => row.Text["kind"] == "torus"), row =>
            Match([row], curve.FindAll(vertex => vertex.IsAt("eps", row["eps"])), OfCycles, "b", "period"));
    }

    private static List<ReferenceRow> Table(string name) => ReferenceTable.Read($"auto_{name}");

    /// <summary>
    /// A state's name stands for its column at the bifurcation. A Hopf point's period and criticality are checked too.
    /// </summary>
    private static void Match(
        IEnumerable<ReferenceRow> expected, List<DuckRow> found, double within, params string[] columns)
    {
        Assert.Equal(expected.Count(), found.Count);
        foreach (var (right, row) in expected.Zip(found))
        {
            Assert.All(columns, column =>
                Close(right[column], row[row.Names.Contains(column) ? column : $"{column}_at"], within));
            if (right.Text["kind"] == "hopf")
            {
                Close(2 * Math.PI / right["omega"], row["period"], within);
                Assert.Equal(right.Text["criticality"], row.Text("criticality"));
            }
        }
    }

    private static void MatchEquilibria(
        IEnumerable<ReferenceRow> expected, IEnumerable<DuckRow> found, params string[] states)
    {
        Assert.Equal(expected.Count(), found.Count());
        var sorted = found.OrderBy(row => row[$"{states[0]}_eq"]);
        foreach (var (right, row) in expected.OrderBy(row => row[states[0]]).Zip(sorted))
        {
            Assert.All(states, state => Close(right[state], row[$"{state}_eq"], OfEquilibria));
            Assert.All((string[])["eig_re", "eig_im"], column => Close(right[column], row[column], OfEquilibria));
            Assert.Equal(right["unstable_directions"], row["unstable_count"]);
            Assert.Equal(right.Text["stability"] == "stable" ? "stable" : "unstable", row.Text("stability"));
        }
    }

    private static void MatchCycles(IEnumerable<ReferenceRow> expected, List<DuckRow> cycles, string axis)
    {
        Assert.NotEmpty(expected);
        foreach (var right in expected)
        {
            var there = cycles.Where(row => row.IsAt(axis, right[axis]));
            var row = Assert.Single(there, row => row.Text("stability") == right.Text["stability"]);
            var columns = right.Text.Keys.Where(column => column == "period" || column[1..] is "_min" or "_max");
            Assert.All(columns, column => Close(right[column], row[column], OfCycles));
            Assert.Equal(Math.Abs(right["multiplier_re"]), row["multiplier"], 1e-5);
        }
    }
}
