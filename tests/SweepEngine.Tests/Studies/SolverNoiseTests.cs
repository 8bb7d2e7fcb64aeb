using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Studies;

public class SolverNoiseTests
{
    private const string Logistic = """
        analysis = "trajectory"
        equations = "growth = r*N*(1 - N/192.53); dN/dt = growth; dD/dt = -0.1*r*D"
        observe = ["growth"]
        parameters.r = { from = 0.5, to = 2 }
        initial = { N = { from = 1, to = 50 }, D = 1 }
        time.end = 500
        sampling.count = 64
        sensitivity = { of = ["N_final", "growth_final", "D_final"], method = "sobol" }

        """;

    /// <summary>N has reached its capacity to a hundred digits. D = exp(-50 r) is tiny, but truly varies.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("solver = { method = 'dopri5', rtol = 1e-4 }")]
    public void ASettledResultHasNoIndices(string solver)
    {
        using var run = TestRun.Of(Logistic + solver);

        var rows = run.Rows("sensitivity");
        Assert.All(rows, row => Assert.Equal(row.Text("quantity") != "D_final", row.IsNull("total")));
        Assert.Contains(run.Summary.Notes, note => note.Contains("N_final") && note.Contains("solver's error"));
    }
}
