using SweepEngine.Studies;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Computed;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Ecology;

public class OptimumTests
{
    private const string Displacement = "model = \"iref-displacement\"\nanalysis = \"optimum\"\n";
    private const string Refuge = "model = \"iref-refuge\"\nanalysis = \"optimum\"\n";

    [Theory]
    [InlineData("difference")]
    [InlineData("ratio")]
    public void DisplacementMatchesItsTable(string rule)
    {
        var table = ReferenceTable.Read("iref_displacement").FindAll(row => row.Text["rule"] == rule);
        using var run = TestRun.Of($$"""
            {{Displacement}}equations = "k = intercept"
            parameters = { intercept = 1 }
            optimum = { rule = "{{rule}}" }
            {{Cases(table, "P", "v", "h", "c", "k").Replace("k =", "intercept =")}}
            """);
        AssertTable(table, run, "s_opt");
    }

    [Fact]
    public void RefugeMatchesItsTable() => AssertRefuge("cpu");

    [Fact]
    public void RefugeMatchesItsTableThroughIlgpu() => AssertRefuge("ilgpu-cpu");

    [Fact]
    public void ThresholdsMatchTheirTable()
    {
        var expected = ReferenceTable.Read("iref_thresholds").ConvertAll(row => row["value"]);
        using var speed = TestRun.Of(Displacement + "[contours]\ns_opt = [0.9999999999]", "P=0:2:5");
        Close([expected[0]], speed.Places("P"));

        using var share = TestRun.Of(Displacement, "P=1:1.2:40001");
        var peak = share.Query("select P, nce_share from points order by nce_share desc limit 1")[0];
        Close(expected[1], peak["P"], 0, 1e-5);
        Close(expected[2], peak["nce_share"]);

        using var linear = TestRun.Of(Refuge, "q=0", FormattableString.Invariant($"gB={6.0 / 31:R}"),
            FormattableString.Invariant($"muA={expected[3] - 1e-9:R},{expected[3] + 1e-9:R}"));
        Assert.Equal([0, 1], linear.Rows().Select(row => row["delta_opt"]));

        using var satiating = TestRun.Of(Refuge + "[contours]\ndelta_opt = [0]", "muA=0.1:1.2:4");
        Close([expected[4]], satiating.Places("muA"));
    }

    [Fact]
    public void TheRatioRuleHasNoOptimumWithoutRiskOrWhereItFallsAllTheWayToNoGrowth()
    {
        using var run = TestRun.Of(Displacement + "[optimum]\nrule = \"ratio\"", "P=0,0.9", "v=0,0.2");
        Assert.Equal(
            ["no-convergence", "no-convergence", "no-convergence", "ok"], run.Rows().Select(row => row.Text("status")));
        Assert.Equal([true, true, true, false], run.Rows().Select(row => row.IsNull("s_opt")));
    }

    [Fact]
    public void TheHigherOfTwoPeaksWinsHoweverNarrowAndSlightlyHigherItIs()
    {
        using var run = Maximise("max(1 - (x - 0.2)^2, 1 + p - 1e4*(x - 0.7771)^2)", "[-1e-9, 1e-9]");
        Close([0.2, 0.7771], run.Rows().Select(row => row["x_opt"]), 1e-12);
    }

    [Fact]
    public void ManyPeaksAreAllCompared()
    {
        // Both terms peak at p, and the cosine has 40 other peaks.
        using var run = Maximise("cos(250*(x - p)) - 0.001*(x - p)^2", "{ from = 0.001, to = 0.999, count = 97 }");
        Assert.All(run.Rows(), row => Close(row["p"], row["x_opt"], 1e-12));
    }

    [Theory]
    [InlineData("-abs(x - p)")]
    [InlineData("if(x < p, x, -1)")]
    [InlineData("min(x, p)")]
    [InlineData("x - x*log(x/p)")]
    [InlineData("2*sqrt(p*x) - x")]
    public void KinksJumpsPlateausAndSingularEndsAreHandled(string growth)
    {
        using var run = Maximise(growth, "[1e-5, 0.3, 0.5, 0.9999]");
        Assert.All(run.Rows(), row => Close(row["p"], row["x_opt"]));
    }

    [Fact]
    public void OptimaOnABoundAreExactAndThoseJustInsideAreKept()
    {
        using var run = Maximise("5 - (x - p)^2", "[-1, 0, 1e-10, 0.9999999999, 1, 2]");
        double[] found = [.. run.Rows().Select(row => row["x_opt"])];
        Assert.Equal([0, 0, 1, 1], [found[0], found[1], found[4], found[5]]);
        Close(1e-10, found[2], 0, 1e-15);
        Close(0.9999999999, found[3], 0, 1e-15);
    }

    [Fact]
    public void WhenNothingIsGainedThereIsNoResponse()
    {
        using var run = Maximise("1 + 0.1*x + p*x - 0.3*x", "[0.2]", noResponse: "0.37");
        Assert.Equal((0.37, 0), (run.Rows()[0]["x_opt"], run.Rows()[0]["nce"]));
    }

    [Theory]
    [InlineData("sqrt(p - 2 - x)")]
    [InlineData("1/(x - p)")]
    public void AnUndefinedOrUnboundedFitnessIsFlagged(string growth)
    {
        using var run = Maximise(growth, "[0.3, 0.5]");
        Assert.All(run.Rows(), row => Assert.Equal(("not-finite", true), (row.Text("status"), row.IsNull("fitness"))));
    }

    [Fact]
    public void TheFiveTabulatedShapesGiveTheirKindsOfOptimum()
    {
        using var run = TestRun.OfFile(Repository.PathOf("configs/examples/trait-shapes.toml"), "risk=0.4,0.6,1");
        double[] Optima(string shape) =>
            [.. run.Query($"select * from points where \"case\" = '{shape}'").Select(row => row["defence_opt"])];

        // Full defence pays once 0.9 risk exceeds its cost of 0.5.
        // For the curves, the tables' formulas give the optima.
        Assert.Equal([0, 1, 1], Optima("linear"));
        Assert.Equal([0, 1, 1], Optima("accelerating"));
        Assert.All(Optima("decelerating").Zip([0.4, 0.6, 1]), pair =>
            Close(1 - 0.5 / (1.8 * pair.Second), pair.First, 0, 0.003));
        Close(0.7784, Optima("sigmoid")[2], 0, 0.003);
        Assert.InRange(Optima("logit")[0], 0.02, 0.12);
        Assert.Equal(1, Optima("logit")[2]);
    }

    [Fact]
    public void EvaluateReportsExpressionsAtTheStartAndNullsOnlyWhatIsUndefined()
    {
        using var run = TestRun.Of("""
            analysis = "evaluate"
            equations = '''
            eaten = a*R/(1 + R) + t
            root = sqrt(a)
            dR/dt = -eaten
            '''
            parameters = { a = [-1, 4] }
            initial = { R = [1, 3] }
            """);
        var rows = run.Rows();
        Assert.Equal([-0.5, -0.75, 2, 3], rows.Select(row => row["eaten_value"]));
        Assert.Equal([null, null, 2.0, 2.0], rows.Select(row => row.Value("root_value")));
        Assert.Equal(["not-finite", "not-finite", "ok", "ok"], rows.Select(row => row.Text("status")));
    }

    private static TestRun Maximise(string growth, string values, string noResponse = "0") => TestRun.Of($$"""
        analysis = "optimum"
        equations = '''
        g = {{growth}}
        none = 0
        '''
        parameters = { p = {{values}} }
        optimum = { trait = "x", from = 0, to = 1, no_response = {{noResponse}}, growth = "g", mortality = "none" }
        """);

    private static void AssertRefuge(string backend)
    {
        var table = ReferenceTable.Read("iref_refuge");
        using var run = new TestRun(
            StudyLoader.Parse(Refuge + Cases(table, "gB", "q", "muA", "muB")), new RunOptions { Backend = backend });
        AssertTable(table, run, "delta_opt");
    }

    private static void AssertTable(List<ReferenceRow> table, TestRun run, string trait)
    {
        var rows = run.Rows();
        Assert.Equal(table.Count, rows.Count);
        Assert.All(table.Zip(rows), pair =>
        {
            var (expected, row) = pair;
            Close(expected[trait], row[trait], expected[trait] is 0 or 1 ? 0 : 1e-9, 0);
            Close(expected["growth"], row["growth_opt"]);
            Close(expected["CE"], row["ce"]);
            Close(expected["NCE"], row["nce"]);
            Close(expected["fitness"], row["fitness"]);
            Assert.Equal(double.IsNaN(expected["NCE_share"]), row.IsNull("nce_share"));
            if (!row.IsNull("nce_share"))
            {
                Close(expected["NCE_share"], row["nce_share"]);
            }
        });
    }
}
