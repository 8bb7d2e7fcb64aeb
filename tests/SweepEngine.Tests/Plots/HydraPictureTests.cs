using SweepEngine.Tests.Ecology;

namespace SweepEngine.Tests.Plots;

/// <summary>
/// The logistic map at 4 is chaotic with the mean 1/2, so the mean of N is m (2 - m) / 2: it rises up to m = 1.
/// </summary>
public class HydraPictureTests
{
    private const string Driven = """"
        analysis = "attractor"
        equations = """
        x(t+1) = r*x*(1 - x)
        N(t+1) = m*(2 - m)*x
        """
        initial = { x = 0.3, N = 1 }
        hydra = [{ species = "N", mortality = "m" }]

        """";

    [Theory]
    [InlineData("from = 0.2, to = 1.8")]
    [InlineData("from = 1.8, to = 0.2")]
    public void UnderChaosTheZoneComesFromTheNeighboursAndTheRestIsHatched(string range)
    {
        using var drawn = new DrawnRun($"{Driven}parameters = {{ r = 4, m = {{ {range}, count = 41 }} }}");
        Assert.All(drawn.Run.Rows(), row => Assert.Equal("chaos", row.Text("regime")));
        Assert.InRange(drawn.Run.Places("m", "kind = 'hydra'")[^1], 0.7, 1);
        Assert.Contains("hydra effect unknown", drawn["bifurcation"].Texts);
        Assert.Contains(drawn["bifurcation"].Texts, text => text.Contains("hydra effect:"));
        Assert.Contains(drawn.Run.Summary.Notes, note => note.Contains("means of neighbouring points show"));
    }

    [Fact]
    public void AMapOfUnknownsDoesNotSayThatThereIsNoEffect()
    {
        using var drawn = new DrawnRun(
            $"{Driven}parameters = {{ r = {{ from = 3.99, to = 3.995, count = 2 }}, "
            + "m = { from = 0.2, to = 0.8, count = 3 } }");
        Assert.Contains("hydra effect unknown", drawn["hydra"].Texts);
        Assert.DoesNotContain(drawn["hydra"].Texts, text => text.Contains("No hydra effect"));
    }
}
