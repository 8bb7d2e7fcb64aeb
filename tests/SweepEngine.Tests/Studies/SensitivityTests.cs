using SweepEngine.Runs;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

public class SensitivityTests
{
    private const string Ishigami = """
        analysis = "evaluate"
        equations = "y = sin(x1) + a*sin(x2)^2 + 0.1*x3^4*sin(x1)"
        sampling.count = 8192
        sensitivity = { of = ["y_value"], method = "sobol" }
        [parameters]
        a = 7
        x1 = { from = "-pi", to = "pi" }
        x2 = { from = "-pi", to = "pi" }
        x3 = { from = "-pi", to = "pi" }

        """;

    /// <summary>Its indices are c² / (1 + c²) for u, and the rest for v.</summary>
    private const string Additive = """
        analysis = "evaluate"
        equations = "y = 1e9 + c*u + v; fixed = c"
        sensitivity = { of = ["y", "fixed"], method = "sobol" }
        sampling.count = 256
        [parameters]
        u = { from = 0, to = 1 }
        v = { from = 0, to = 1 }

        """;

    [Fact]
    public void IshigamisIndicesAreFoundWithinTheirIntervals()
    {
        using var run = TestRun.Of(Ishigami);

        var rows = run.Rows("sensitivity");
        Assert.Equal(["x1", "x2", "x3"], rows.Select(row => row.Text("parameter")));
        (string, double[])[] indices = [("first", [0.3139, 0.4424, 0]), ("total", [0.5576, 0.4424, 0.2437])];
        foreach (var (kind, exact) in indices)
        {
            Assert.All(rows.Zip(exact), pair =>
            {
                Assert.Equal(pair.Second, pair.First[kind], 0.005);
                Assert.InRange(pair.Second, pair.First[$"{kind}_low"], pair.First[$"{kind}_high"]);
            });
        }

        Assert.Empty(run.Summary.Notes);
    }

    [Fact]
    public void TheIntervalsOfARandomSampleCoverNineteenTimesInTwenty()
    {
        var covered = Enumerable.Range(1, 12).SelectMany(seed =>
        {
            using var run = TestRun.Of(
                "analysis = 'evaluate'\nequations = 'y = sum(i, x[i])'\nindices.i = 10\n"
                + "arrays.x = { from = 0, to = 1 }\n"
                + $"sampling = {{ method = 'random', count = 400, seed = {seed} }}\n"
                + "sensitivity = { of = 'y', method = 'sobol' }");

            // Each of ten equal terms explains a tenth of the variance.
            bool Covers(DuckRow row, string kind) => row[$"{kind}_low"] < 0.1 && 0.1 < row[$"{kind}_high"];
            return run.Rows("sensitivity").SelectMany(row => new[] { Covers(row, "first"), Covers(row, "total") });
        }).ToList();

        Assert.InRange(covered.Count(inside => inside) / 240.0, 0.9, 0.99);
    }

    [Fact]
    public void EachCombinationOfTheOtherAxesHasItsOwnIndices()
    {
        using var run = TestRun.Of(Additive + "k = [1, 2]\n[cases]\nsingle = { c = 'k' }\ntriple = { c = '3*k' }");

        var rows = run.Query("select * from sensitivity where quantity = 'y_value' and parameter = 'u'");
        Assert.Equal(4, rows.Count);
        Assert.All(rows, row =>
        {
            var c = row["k"] * (row.Text("case") == "triple" ? 3 : 1);
            Assert.Equal(c * c / (1 + c * c), row["first"], 0.02);
            Assert.Equal(c * c / (1 + c * c), row["total"], 0.02);
        });
        Assert.All(run.Query("select * from sensitivity where quantity = 'fixed_value'"),
            row => Assert.True(row.IsNull("total")));
        Assert.Contains(run.Summary.Notes, note => note.Contains("fixed_value does not vary"));
    }

    [Fact]
    public void PointsWithNoResultAreCountedAndLeftOut()
    {
        using var run = TestRun.Of(Additive.Replace("1e9 + c*u", "sqrt(u - 0.25)") + "c = 1");

        // A Sobol sequence puts exactly a quarter of each coordinate's 256 values below 0.25.
        Assert.All(run.Query("select * from sensitivity where quantity = 'y_value'"), row =>
        {
            Assert.Equal(256, row["missing"]);
            Assert.InRange(row["samples"], 136, 152);
        });
        Assert.Contains(run.Summary.Notes, note => note.Contains("256 of 1,024 points") && note.Contains("y_value"));
    }

    [Theory]
    [InlineData("equilibrium", "N_eq")]
    [InlineData("attractor", "N_mean")]
    public void TheLongRunHasSlopesAndElasticities(string analysis, string column)
    {
        using var run = TestRun.Of($"analysis = '{analysis}'\nequations = 'dN/dt = N*(1 - N/K) - m*N'\ninitial.N = 1\n"
            + $"parameters = {{ m = [0.25, 2], K = '2*size', size = 1.5 }}\n"
                + $"sensitivity = {{ of = ['{column}'], along = ['K', 'm'] }}\n"
            + "[[hydra]]\nspecies = 'N'\nmortality = 'm'");

        var (alive, lost) = (run.Rows()[0], run.Rows()[1]);
        Assert.Equal(0.75, alive["N_wrt_K"], 1e-12);
        Assert.Equal(1, alive["N_elasticity_K"], 1e-9);
        Assert.Equal(-3, alive["N_wrt_m"], 1e-12);
        Assert.Equal(-1 / 3.0, alive["N_elasticity_m"], 1e-9);
        Assert.True(lost["N_wrt_m"] == 0 && lost.IsNull("N_elasticity_m"));
    }

    [Fact]
    public void ATrajectorysSlopesPassThroughItsStartAndItsEvents()
    {
        // N = a exp(r t), and from t = 1 on, (1 - h) times that.
        using var run = TestRun.Of("analysis = 'trajectory'\nequations = 'dN/dt = r*N'\ninitial.N = 'a'\n"
            + "parameters = { r = 0.5, a = 3, h = 0.2 }\ntime = { end = 2, window = [0, 1] }\n"
            + "sensitivity = { of = ['N_final', 'N_mean'], along = ['r', 'a', 'h'] }\n"
                + "[[event]]\ntimes = [1]\nset.N = 'N*(1 - h)'");

        var row = run.Rows()[0];
        Assert.Equal(2 * 0.8 * 3 * Math.E, row["N_wrt_r"], 1e-6);
        Assert.Equal(-3 * Math.E, row["N_wrt_h"], 1e-6);
        Assert.Equal(1, row["N_elasticity_a"], 1e-7);
        Assert.Equal(2 * (Math.Exp(0.5) - 1), row["N_mean_wrt_a"], 1e-6);
    }

    [Fact]
    public void AMapAndAFormulaHaveExactSlopes()
    {
        const string Asked = "\nparameters.g = 2\nsensitivity = { of = 'N', along = 'g' }";
        using var map = TestRun.Of(
            "analysis = 'trajectory'\nequations = 'N(t+1) = g*N'\ninitial.N = 1\ntime.end = 5" + Asked);
        using var formula = TestRun.Of("analysis = 'evaluate'\nequations = 'N = g^5'" + Asked);

        Assert.All([map.Rows()[0], formula.Rows()[0]], row =>
        {
            Assert.Equal(80, row["N_wrt_g"], 1e-11);
            Assert.Equal(5, row["N_elasticity_g"], 1e-12);
        });
    }

    [Theory]
    [InlineData("equilibrium", "of = 'N'", "Say what is wanted")]
    [InlineData("equilibrium", "along = 'K'", "'of' is missing")]
    [InlineData("equilibrium", "of = 'eig_re', along = 'K'", "no exact slope")]
    [InlineData("equilibrium", "of = 'N', along = 'k'", "Did you mean 'K'")]
    [InlineData("equilibrium", "of = 'harvest_eq', along = 'K'", "Add 'harvest' to 'observe'")]
    [InlineData("equilibrium", "of = 'regime', method = 'sobol'", "no column of numbers called 'regime'")]
    [InlineData("trajectory", "of = 'N', along = 'K'", "a test in the equations switches")]
    public void WhatCannotBeGivenIsRefusedAtItsLine(string analysis, string keys, string message)
    {
        var study = $"sensitivity = {{ {keys} }}\nanalysis = '{analysis}'\ntime.end = 1\ninitial.N = 1\n"
            + "equations = 'harvest = if(N > 0.5, 0.1, 0); dN/dt = N*(1 - N/K) - harvest'\n"
            + "sampling.count = 4\nparameters.K = { from = 1, to = 2 }";

        var refusal = Assert.Throws<InputException>(() => new RunShape(Parse(study))).Message;

        Assert.StartsWith("study.toml:1:", refusal);
        Assert.Contains(message, refusal);
    }
}
