using static SweepEngine.Tests.Continuation.Diagrams;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Continuation;

/// <summary>Branches and curves of equilibria that have closed forms.</summary>
public class BranchTests
{
    [Fact]
    public void GrazingGivesOneSCurveWithAVertexAtEachOfTheRangesValues()
    {
        using var run = Run("V' = V*(1 - V/10) - c*V^2/(1 + V^2)", "V = 5", $"c = {Range(1, 3, 11)}");
        var curve = Assert.Single(run.Paths("branches", "present = 'V'"));
        Assert.All(curve, row =>
            Close((1 - row["V_eq"] / 10) * (1 + row["V_eq"] * row["V_eq"]) / row["V_eq"], row["c"]));
        Assert.Equal(curve.Select(row => row["V_eq"]).OrderDescending(), curve.Select(row => row["V_eq"]));
        Assert.Equal(
            [1, 1, 1, 1, 3, 3, 3, 3, 3, 1, 1], run.Rows().Select(point => curve.Count(row => row["c"] == point["c"])));
        Assert.InRange(curve.Count, 30, 200);

        // The folds are where V^3 - 5 V^2 + 5 = 0.
        var folds = run.Found("fold", "c");
        Assert.Equal(2, run.Rows("bifurcations").Count);
        Assert.All(folds, row => Close(5 * Math.Pow(row["V_at"], 2), Math.Pow(row["V_at"], 3) + 5));
        Assert.All(curve.Where(row => row.Text("stability") != "neutral"), row =>
        {
            var isBetweenFolds = row["V_eq"] > folds[0]["V_at"] && row["V_eq"] < folds[1]["V_at"];
            Assert.Equal(isBetweenFolds, row.Text("stability") == "unstable");
        });
    }

    [Fact]
    public void AFoldBesideAnInvasionIsNotLost()
    {
        using var run = Run(
            "F' = 3*F*(1 - F) - F*S - q*(1 - exp(-5*F)); S' = -S + g*F*S",
            "F = 0.4, S = 0.5",
            $"q = {Range(0, 1, 201)}, g = [2.35, 3]");
        static double Invasion(double g) => 3 / g * (1 - 1 / g) / (1 - Math.Exp(-5 / g));
        Close([Invasion(2.35)], run.Places("q", "quantity = 'S' and g = 2.35"));
        Close([0.8329293], run.Places("q", "kind = 'fold' and g = 2.35"), 1e-7);
        Close([Invasion(3)], run.Found("transcritical", "q", "g = 3 and F_at > 0").Select(row => row["q"]));
        Close([0.8329293, 0.8329293], run.Found("fold", "q").Select(row => row["q"]), 1e-7);
    }

    [Fact]
    public void AnIsolaIsOneClosedBranch()
    {
        using var run = Run("x' = 1 - p^2 - (x - 3)^2", "x = 3", $"p = {Range(-2, 2, 9)}");
        var isola = Assert.Single(run.Paths("branches"));
        Assert.Equal(("closed", "closed"), isola.Ends());
        Close([-1, 1], run.Found("fold", "p").Select(row => row["p"]));
        Close([2, 4], isola.Where(row => row["p"] == 0).Select(row => row["x_eq"]).Order());
    }

    [Theory]
    [InlineData("x' = u*(p - 0.3 - u^2)", "pitchfork")]
    [InlineData("x' = u*(p - 0.3 + u^2)", "pitchfork")]
    [InlineData("x' = u*(p - 0.3 - u)", "transcritical")]
    public void BranchesThatCrossAreBothFollowed(string rate, string kind)
    {
        using var run = Run($"u = x - sin(p); {rate}; y' = x^2 - y", "x = -1, y = -1", $"p = {Range(-1, 1, 5)}");
        var point = Assert.Single(run.Rows("bifurcations"));
        Assert.Equal(kind, point.Text("kind"));
        Close([0.3, Math.Sin(0.3)], [point["p"], point["x_at"]]);
        Assert.Equal(2, run.Paths("branches").Count);
    }

    [Fact]
    public void APitchforkHasACurveInTwoRanges()
    {
        using var run = Run(
            "u = x - a*b; x' = u*(1 - a^2 - b^2 - u^2)",
            "x = -1",
            $"a = {Range(-1.5, 1.4, 5)}, b = {Range(-1.3, 1.6, 5)}");
        var circle = Assert.Single(run.Paths("bifurcations"));
        Assert.Equal(("pitchfork", ("closed", "closed")), (circle[0].Text("kind"), circle.Ends()));
        Assert.All(circle, row => Close(1, double.Hypot(row["a"], row["b"])));
        var drawn = Assert.Single(run.Curves());
        Assert.Equal((drawn[0]["a"], drawn[0]["b"]), (drawn[^1]["a"], drawn[^1]["b"]));
    }

    [Fact]
    public void ABranchTurnsTheCornersOfItsRates()
    {
        using var run = Run("x' = p - x + 2*max(0, min(x - 1, 1))", "x = 0.5", $"p = {Range(-0.9, 2.1, 7)}");
        var zigzag = Assert.Single(run.Paths("branches"));
        Assert.Equal(("range", "range"), zigzag.Ends());
        Close([0.6, 1.4, 2.6], zigzag.Where(row => row.IsAt("p", 0.6)).Select(row => row["x_eq"]));
        Assert.Empty(run.Rows("bifurcations"));
    }

    [Fact]
    public void AClosedEpidemicKeepsItsSweptTotalAndTakesItsStagesAlong()
    {
        using var run = Run(
            "S' = 0.5*R - S*I; E' = S*I - E; I' = E - 2*I; R' = 2*I - 0.5*R",
            $"S = {Range(1, 9, 5)}, E = 0, I = 0.5, R = 0",
            "");
        Close([1.5], run.Found("transcritical", "S_init").Select(row => row["S_init"]));
        var endemic = Assert.Single(run.Paths("branches", "branch in (select branch from branches where I_eq > 0)"));
        Assert.Equal(("species-lost", "range"), endemic.Ends());
        Assert.All(endemic, row => Close((row["S_init"] - 1.5) / 7, row["I_eq"], 1e-9, 1e-11));
    }

    [Fact]
    public void AMapsFixedPointIsInvadedAndThenDoubles()
    {
        using var run = Run(
            "N(t+1) = (1 - h)*N*exp(r*(1 - (1 - h)*N))",
            "N = 0.5",
            $"r = {Range(0.1, 3, 4)}, h = {Range(0.15, 0.6, 4)}");
        Assert.All(Assert.Single(run.Curves("kind = 'period-doubling'")), row =>
            Close(2, row["r"] + Math.Log(1 - row["h"])));
        Assert.All(Assert.Single(run.Curves("quantity = 'N'")), row => Close(-Math.Log(1 - row["h"]), row["r"]));
        Assert.Equal(2, run.Curves().Count);
    }

    [Fact]
    public void TheDelayedLogisticMapHasATorusPoint()
    {
        using var run = Run("x(t+1) = r*x*(1 - y); y(t+1) = x", "x = 0.3, y = 0.3", $"r = {Range(0.5, 2.2, 4)}");
        Close([2], run.Places("r", "kind = 'torus'"));
        Assert.All(run.Query("select * from branches where x_eq > 0 and r > 1.3"), row =>
            Close(Math.Sqrt(row["r"] - 1), double.Hypot(row["eig_re"], row["eig_im"])));
    }

    [Theory]
    [InlineData("x' = 1 - p*x", "unbounded", null)]
    [InlineData("x' = sqrt(p) + 1 - x", "stalled", "could not be followed")]
    public void ABranchThatStopsSaysWhy(string rate, string reason, string? note)
    {
        using var run = Run(rate, "x = 1", $"p = {Range(-1, 1.1, 3)}");
        var branch = Assert.Single(run.Paths("branches"));
        Assert.Equal((reason, "range"), branch.Ends());
        Assert.InRange(branch[0]["p"], 0, 1e-4);
        Assert.Equal(note is not null, run.Summary.Notes.Any(text => text.Contains(note ?? "followed")));
    }

    /// <summary>A branch turns where it meets one that has a mirror symmetry, and that is no fold.</summary>
    [Fact]
    public void NoPitchforkOfARingIsAlsoCalledAFold()
    {
        using var run = Run(
            "dx[i]/dt = p*x[i] - x[i]^3 + 0.1*(x[wrap(i+1)] + x[wrap(i-1)] - 2*x[i])",
            "x = -0.1",
            $"p = {Range(-0.1, 0.7, 12)}",
            $"indices.i = 6\n{NoCycles}");
        var pitchforks = run.Found("pitchfork", "p");
        var folds = run.Found("fold", "p");
        Assert.NotEmpty(pitchforks);
        Assert.NotEmpty(folds);
        Assert.All(folds, fold => Assert.DoesNotContain(pitchforks, other => Math.Abs(other["p"] - fold["p"]) < 1e-7));
    }

    [Fact]
    public void AStudyOfManySlicesStillGetsItsBoundaries()
    {
        using var run = Run(
            "x' = x*(r - m - x)",
            "x = 1",
            $"r = {Range(0, 1, 3)}, m = {{ from = 0.1, to = 0.9 }}",
            "sampling = { count = 1100 }");
        var boundaries = run.Rows("contours");
        Assert.Equal(1100, boundaries.Count);
        Assert.All(boundaries, row => Close(row["m"], row["r"]));
        Assert.Contains(run.Summary.Notes, note => note.Contains("1,100 slices"));
    }
}
