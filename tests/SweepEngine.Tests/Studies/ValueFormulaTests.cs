using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

public class ValueFormulaTests
{
    /// <summary>It rests at K (1 - m).</summary>
    private const string Harvested = """
        equations = "dN/dt = N*(1 - N/K) - m*N"
        initial.N = "0.5*K"

        """;

    [Fact]
    public void AFormulaOfNumbersMayStandWhereverANumberDoes()
    {
        var study = Parse("analysis = 'trajectory'\n" + Harvested + "time.end = '4*pi'\nsolver.rtol = '10^-8'\n"
            + "parameters = { K = { from = '1/2', to = 'sqrt(4)', count = 2 }, m = '2*pi' }");

        Assert.Equal((4 * Math.PI, 2 * Math.PI), (study.Time.End.Value, study.Plan.Fixed["m"]));
        Assert.Equal(1e-8, study.Solver.Rtol.Value, 1e-22);
        Assert.Equal([0.5, 2], study.Column("K"));
    }

    [Fact]
    public void AStartFollowsASweptParameterAndOtherStarts()
    {
        using var run = TestRun.Of(
            "analysis = 'trajectory'\nequations = 'dS/dt = -S; dI/dt = 0'\ntime.end = 1\nparameters.p = [0.1, 0.4]\n"
            + "initial = { S = '1 - I', I = 'p/2' }");

        Assert.All(run.Rows(), row => Assert.Equal((1 - row["p"] / 2) / Math.E, row["S_final"], 1e-7));
    }

    [Theory]
    [InlineData("equilibrium", "N_eq")]
    [InlineData("attractor", "N_mean")]
    public void SlopesFollowTheChainRuleAndMayBeTakenAlongAFormula(string analysis, string column)
    {
        using var run = TestRun.Of(
            $"analysis = '{analysis}'\n{Harvested}parameters = {{ m = [0.1, 0.6], K = '1 + 4*m' }}\n"
            + "hydra = [{ species = 'N', mortality = 'm' }, { species = 'N', mortality = 'K' }]");

        Assert.All(run.Rows(), row =>
        {
            Assert.Equal((1 + 4 * row["m"]) * (1 - row["m"]), row[column], 1e-9);
            Assert.Equal(3 - 8 * row["m"], row["N_wrt_m"], 1e-9);
            Assert.Equal(1 - row["m"], row["N_wrt_K"], 1e-9);
        });
    }

    [Fact]
    public void AConservedTotalFollowsTheFormulaOfItsStart()
    {
        using var run = TestRun.Of(
            "analysis = 'equilibrium'\nequations = 'dX/dt = Y - 2*X; dY/dt = 2*X - Y'\nparameters.T = [3, 6]\n"
            + "initial = { X = 'T^2', Y = 0 }\nhydra = { species = 'X', mortality = 'T' }");

        Assert.All(run.Rows(), row =>
        {
            Assert.Equal(row["T"] * row["T"] / 3, row["X_eq"], 1e-11);
            Assert.Equal(2 * row["T"] / 3, row["X_wrt_T"], 1e-11);
        });
    }

    [Fact]
    public void CasesMixNumbersAndFormulas()
    {
        const string Study = "analysis = 'evaluate'\nequations = 'dN/dt = 0; y = K'\n"
            + "parameters = { a = [1, 10], K = '2*a' }\ninitial.N = 'K + 1'\n"
            + "[cases]\nplain = {}\nnumber = { K = 7, N = 0 }\nother = { K = 'a^2', N_init = '-a' }";

        using var run = TestRun.Of(Parse(Study).ResolvedText);

        Assert.Equal([2, 7, 1, 20, 7, 100], run.Rows().Select(row => row["y_value"]));
        Assert.Equal([3, 0, -1, 21, 0, -10], run.Rows().Select(row => row["N_value"]));
        Assert.Empty(Parse(Study).Warnings);
    }

    [Fact]
    public void AnOptionSetsAFormulaOrReplacesOne()
    {
        Assert.Equal(6 + 5, Parse(Evaluating("y = a + x"), "a=2*b").Value("y"));
        Assert.Equal(1 + 5, Parse(Evaluating("y = a + x").Replace("a = 2", "a = '2*b'"), "a=1").Value("y"));
    }

    [Theory]
    [InlineData("parameters = { K = '2*m', m = 'K/3' }", ":4:16: Circular definition: K -> m -> K")]
    [InlineData("parameters = { K = 1, m = 'N/2' }", "only on other parameters")]
    [InlineData("parameters = { K = 1, m = 'sin(t)' }", "only on other parameters")]
    [InlineData("parameters = { K = 1, m = '2*k' }", "Did you mean 'K'")]
    [InlineData("parameters = { K = 1, m = '2 K' }", ":4:30: Multiplication needs")]
    [InlineData("parameters = { K = 1, m = '1/0' }", "finite")]
    [InlineData("parameters = { K = 1, m = ['K', '2*K'] }", "formula of numbers alone")]
    [InlineData("parameters = { K = 1, m = 0 }\ncases.a.N = '2*N'", "circle: N -> N")]
    [InlineData("parameters = { K = 1, m = 0 }\ncases.a.N = 'K/m'", "The start of 'N' is not finite: it divides by 0")]
    public void MistakesAreRefused(string values, string message) =>
        Assert.Contains(message, Refusal($"analysis = 'equilibrium'\n{Harvested}{values}"));
}
