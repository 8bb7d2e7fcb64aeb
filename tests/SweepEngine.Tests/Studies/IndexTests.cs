using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

public class IndexTests
{
    /// <summary>Its equilibrium solves A N = 1.</summary>
    private const string Competition = """
        analysis = "equilibrium"
        equations = "dN[i]/dt = r[i]*N[i]*(1 - sum(j, A[i, j]*N[j])); total = sum(i, N[i])"
        observe = ["total", "richness"]
        indices = { i = 2, j = "i" }
        arrays = { r = [1, 2], A = [[1, 0], [0.5, 1]] }
        initial.N = 0.1

        """;

    [Theory]
    [InlineData("y = sum(i, v[i]*i)", 2 + 2 * 3 + 3 * 5)]
    [InlineData("y = prod(i, v[i] + x)", 7 * 8 * 10)]
    [InlineData("y = maximum(i, v[i]*x) - minimum(i, v[i])", 23)]
    [InlineData("y = sum(i, v[i]*v[wrap(i + 1)])", 6 + 15 + 10)]
    [InlineData("y = sum(i, i*wrap(i - 1))", 3 + 2 + 6)]
    [InlineData("y = sum(i, if(i > 1, v[i - 1], 0) + v[i + 1]*(i < 3))", 5 + 8)]
    [InlineData("y = sum(i, sum(j, (i != j)*v[i]*v[j]))", 100 - 38)]
    [InlineData("y = v[2] + v_3 + v[wrap(0)] + v[v[1]]", 16)]
    [InlineData("z[i] = 2*z[i - 1]; z[1] = x; y = z[3]", 20)]
    [InlineData("z[i] = v[i]; z_2 = 100; y = sum(i, z[i])", 107)]
    [InlineData("M[i, j] = 1; M[i, i] = 10; M[1, 1] = 100; y = sum(i, sum(j, M[i, j]))", 126)]
    [InlineData("f[i](u) = v[i]*u; g(i) = i + 1; y = f[3](g(x))", 30)]
    [InlineData("y[i] = v[i]; y = sum(i, y[i])", 10)]
    [InlineData("y = w[fish] + w[1] + w_algae", 120)]
    [InlineData("y = sum(c, w[c]) + sum(s, (s == fish)*w[s])", 220)]
    [InlineData("y = sum(s, sum(c, (s == c)*w[s]*c))", 20 + 200)]
    [InlineData("z[s] = w[s - 1]; z[algae] = 0; y = z[fish]", 20)]
    [InlineData("z[s] = 1; z[c] = 10; y = sum(s, z[s])", 21)]
    [InlineData("sum(p, q) = p*q; y = sum(a, b) + v[1]", 8)]
    [InlineData("sum = 4; y = sum*sum(i, v[i])", 40)]
    public void FormulasHaveTheValuesWorkedOutByHand(string equations, double expected) =>
        Assert.Equal(expected, Parse(Indexed(equations)).Value("y"));

    [Theory]
    [InlineData("z[i] = v[i + 1]", ":3:10: The subscript i + 1 is out of range when i = 3")]
    [InlineData("y = v[0]", "out of range")]
    [InlineData("z[i] = 1\nz[4] = 2", ":4:3: The subscript 4 is out of range")]
    [InlineData("z[i] = v[j]", ":3:10: The index 'j' is unbound")]
    [InlineData("y = i", "unbound")]
    [InlineData("y = v[k]", "'k' is not an index")]
    [InlineData("y = v[x + 1]", "whole number")]
    [InlineData("y = v[1.5]", "whole number")]
    [InlineData("y = v", "say which one")]
    [InlineData("y = v[1] + v[1, 2]", "2 subscripts here")]
    [InlineData("y = sum(i, sum(j, v[i, j]))", "must be a list of 3")]
    [InlineData("y = sum(v)", "takes an index and an expression")]
    [InlineData("y = sum(i, x[i])", "move it to [arrays]")]
    [InlineData("y = sum(i, q[i])", "Give them in [arrays]")]
    [InlineData("y = w[cod]", "'cod' is not an index or an element's name")]
    [InlineData("z[i + 1] = 1", "On the left")]
    [InlineData("z[i] = 1\nz[j] = 2", "also defined")]
    [InlineData("M[i, j] = 0\nM[1, j] = 1\nM[i, 1] = 2", "also defined")]
    [InlineData("z[i] = z[wrap(i + 1)]", "Circular")]
    [InlineData("v_1 = 4", "is an element of 'v'")]
    [InlineData("i = 4", "cannot name an index")]
    public void MistakesInEquationsAreRefusedWithTheirLine(string equations, string message)
    {
        var refusal = Refusal(Indexed(equations));

        Assert.Contains(message, refusal);
        Assert.Matches(@"^study.toml:\d+:\d+: ", refusal);
    }

    [Theory]
    [InlineData("A = [[1, 0], [0.5, 1]]", "A = [[1, 0], [0.5]]", ":5:37: A[i, j] needs 2 by 2 values")]
    [InlineData("A = [[1, 0], [0.5, 1]]", "A = [1, 0, 0.5, 1]", "a list of 2 lists, not a list of 4")]
    [InlineData("r = [1, 2]", "r = { from = 1, to = 2, count = 3 }", "an axis of its own")]
    [InlineData("r = [1, 2]", "r = [1, nan]", "finite")]
    [InlineData("initial.N = 0.1", "initial.N = [1, 2, 3]", "needs 2 values")]
    [InlineData("initial.N = 0.1", "initial = { N = 1, N_3 = 1 }", "'N_3' is not a state")]
    [InlineData("initial.N = 0.1", "initial.N = 1\nparameters.A_1_3 = 1", "'A_1_3' is out of range")]
    [InlineData("i = 2,", "i = 'j',", "another index")]
    [InlineData("i = 2,", "i = ['a b', 'c'],", "part of a name")]
    [InlineData("i = 2,", "i = 1e9,", "from 1 to 10,000")]
    public void MistakesInTablesAreRefused(string written, string instead, string message) =>
        Assert.Contains(message, Refusal(Competition.Replace(written, instead)));

    [Theory]
    [InlineData("dN[i]/dt = 1", "defines 10,000 states")]
    [InlineData("y = sum(i, sum(j, sum(i, i*j)))", "the limit is 10,000,000")]
    [InlineData("dN[k]/dt = 1\ndP[k]/dt = 1\ndP[1]/dt = 0\ndQ[k]/dt = 1", "brings the model to 6,000 states")]
    [InlineData("y[k, m] = 1", "the limit is 1,000,000")]
    [InlineData("y = sum(i, A[i, i])", "more than 1,000,000")]
    public void SizesAreCheckedBeforeAnythingIsWrittenOut(string equations, string limit)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();

        var sizes = "[indices]\ni = 10000\nj = 'i'\nk = 2000\nm = 'k'\n[arrays]\nA = 1";
        Assert.Contains(limit, Refusal(Evaluating(equations) + sizes));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10 << 20);
    }

    [Fact]
    public void AnElementCanBeSweptAndRichnessFollowsIt()
    {
        using var run = TestRun.Of(Competition, "A_2_1=0.25,1.5");

        Assert.Equal(
            [(0.75, 1.75, 2.0), (0, 1, 1)],
            run.Rows().Select(row =>
                (Math.Round(row["N_2_eq"], 12), Math.Round(row["total_eq"], 12), row["richness_eq"])));
    }

    [Fact]
    public void ASlopeCanBeTakenAlongAnElementThatIsZero()
    {
        // N1 = (1 - a)/(1 - a/2), whose slope at a = 0 is -1/2.
        using var run = TestRun.Of(Competition + "[[hydra]]\nspecies = 'N_1'\nmortality = 'A_1_2'");

        Assert.Equal(-0.5, run.Rows()[0]["N_1_wrt_A_1_2"], 1e-12);
    }

    [Fact]
    public void TheZerosOfAMatrixLeaveNothingInTheRates()
    {
        var model = Parse(Competition).Model;

        Assert.False(Graph.Uses([model.Rates[0]], model.States[1]));
        Assert.Empty(model.Parameters);
    }

    [Fact]
    public void ASampleFillsOnlyTheElementsThatAreUsedAndNotFixed()
    {
        var study = Parse(
            Competition.Replace("A[i, j]", "if(i == j, 1, A[i, j])")
                .Replace("[[1, 0], [0.5, 1]]", "{ from = 0, to = 2 }")
                .Replace("[1, 2]", "1") + "sampling.count = 8",
            "indices.i=3", "A_3_2=0");

        Assert.Equal(["A_1_2", "A_1_3", "A_2_1", "A_2_3", "A_3_1"], study.Plan.Varied);
        Assert.Empty(study.Warnings);
        Assert.Equal(study.Plan.Varied, Parse(study.ResolvedText).Plan.Varied);
    }

    [Fact]
    public void StartsAndCasesTakeAWholeFamilyOrOneElement()
    {
        var study = Parse(
            Competition.Replace("initial.N = 0.1", "initial = { N_2 = 7, N = 'i/10' }")
            + "[cases]\nplain = {}\nlisted = { N = [3, 4], r = 5 }\none = { r_2 = 9 }");

        Assert.Equal([0.1, 3, 0.1], study.Column("N_1"));
        Assert.Equal([7, 4, 7], study.Column("N_2"));
        Assert.Equal([1, 5, 1], study.Column("r_1"));
        Assert.Equal([2, 5, 9], study.Column("r_2"));
        Assert.Equal(study.ResolvedText, Parse(study.ResolvedText).ResolvedText);
    }

    [Fact]
    public void AStudyInheritsArraysAndReplacesOneElementsEquation()
    {
        using var folder = new ScratchFolder();
        folder.Write("web.toml", Competition);

        var study = StudyLoader.Load(
            folder.Write("own.toml", "model = 'web.toml'\nanalysis = 'evaluate'\nequations = 'dN[2]/dt = 4'"));

        Assert.Equal([0.1 * 0.9, 4], study.Rates());
        Assert.Equal(study.Rates(), Parse(study.ResolvedText).Rates());
    }

    [Fact]
    public void AnIndexedMapMayNameThePresentGeneration()
    {
        var study = Parse("analysis = 'evaluate'\n"
            + "equations = 'N[i](t+1) = s[i - 1]*N[i - 1](t); N[1](t+1) = sum(j, j*N[j])'\n"
            + "indices = { i = 3, j = 'i' }\narrays.s = [0.5, 0.25]\ninitial.N = [8, 4, 2]");

        Assert.Equal([22, 4, 1], study.Evaluate(study.Model.Next));
    }

    [Fact]
    public void AMapMayUseAnotherStatesNextValue()
    {
        var study = Parse("analysis = 'evaluate'\nequations = 'P(t+1) = N[2](t+1) - N[2]; N[i](t+1) = i*N[i]*P'\n"
            + "indices.i = 2\ninitial = { N = 5, P = 3 }");

        Assert.Equal([25, 15, 30], study.Evaluate(study.Model.Next));
        Assert.Empty(study.Model.Expressions);
    }

    [Fact]
    public void AnEventSetsEveryElementFromArraysOfItsShape()
    {
        using var run = TestRun.Of("analysis = 'trajectory'\nequations = 'dN[i]/dt = 0'\nindices.i = ['a', 'b']\n"
            + "time.end = 2.5\narrays = { K = [10, 20], h = 'h0*i' }\nparameters.h0 = 0.25\ninitial.N = 'K'\n"
            + "[[event]]\nevery = 1\nset.N = 'N*(1 - h)'");

        Assert.Equal(10 * 0.75 * 0.75, run.Rows()[0]["N_a_final"], 1e-12);
        Assert.Equal(20 * 0.5 * 0.5, run.Rows()[0]["N_b_final"], 1e-12);
    }

    [Fact]
    public void RichnessLeavesOutASuppliedResourceAndSaysSo()
    {
        var study = Parse("analysis = 'evaluate'\nequations = 'dR/dt = 1 - R - R*C; dC/dt = C*(R - 0.5)'\n"
            + "observe = 'richness'\ninitial = { R = 1, C = 1 }");

        Assert.Equal(1, study.Value("richness"));
        Assert.Contains("leaves out R", Assert.Single(study.Warnings));
    }

    private static string Indexed(string equations) => Evaluating(equations) + """
        [indices]
        i = 3
        j = "i"
        s = ["algae", "daphnia", "fish"]
        c = ["daphnia", "fish"]
        [arrays]
        v = [2, 3, 5]
        w = [10, 20, 100]
        """;
}
