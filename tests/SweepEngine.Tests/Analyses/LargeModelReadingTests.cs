using SweepEngine.Dynamics;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Analyses;

/// <summary>A model gets the same findings whatever its size, at a cost in proportion to its links.</summary>
public class LargeModelReadingTests
{
    [Fact]
    public void TwiceTheCellsOfALatticeCostTwiceAsMuch()
    {
        static long Cost(int rows)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            var dynamics = Examined($"i = {rows}, j = 32", "W = 1, N = '1 + sin(i*j)'", """
                dW[i, j]/dt = 1 - W[i, j]*N[i, j] + W[wrap(i + 1), j] - W[i, j]
                dN[i, j]/dt = N[i, j]*(W[i, j] - N[i, j]/(N[i, j] + N[i, wrap(j + 1)] + 1))
                """);

            Assert.DoesNotContain(false, dynamics.IsSpecies);
            Assert.Equal(Enumerable.Range(0, 64 * rows).Select(state => state >= 32 * rows), dynamics.IsPerCapita);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // Everything allocated counts, kept or not, so this bounds the work done.
        var half = Cost(32);
        Assert.InRange(Cost(64), half, 2.3 * half);
    }

    [Theory]
    [InlineData("wrap(i + 1)")]
    [InlineData("wrap(i - 1)")]
    public void OneStateThatChangesSignTakesAllThatItFeedsWithIt(string neighbour)
    {
        var dynamics = Examined("i = 300", "x = 1, N = 1", $"""
            dx[i]/dt = x[{neighbour}] - x[i]
            dx[150]/dt = -1
            dN[i]/dt = N[i]*x[i]
            """);

        Assert.Equal(Enumerable.Range(0, 600).Select(state => state >= 300), dynamics.IsSpecies);
    }

    [Fact]
    public void OnlyTheSpeciesWithAPoleLacksAPerCapitaRateInARatioDependentWeb()
    {
        var dynamics = Examined("i = 40, j = 'i'", "N = 1", """
            total = sum(j, N[j])
            dN[i]/dt = N[i]*(1 - N[i]/total)
            dN[9]/dt = sqrt(N[9])*total
            """);

        Assert.Equal(Enumerable.Range(1, 40).Select(species => species != 9), dynamics.IsPerCapita);
    }

    [Fact]
    public void TheSimplexOfALargeReplicatorEquationIsHeld()
    {
        var dynamics = Examined("i = 80, j = 'i'", "x = 0.0125", """
            fitness[i] = sum(j, sin(i*j + i)*x[j])
            mean = sum(j, x[j]*fitness[j])
            dx[i]/dt = x[i]*(fitness[i] - mean)
            """);

        Assert.Equal(1, dynamics.Laws.Count);
    }

    [Theory]
    [InlineData(20, 0, false)]
    [InlineData(310, 0, true)]
    [InlineData(6, 1, true)]
    public void ReplicatorEquationsThatCannotBeHeldGetANote(int patches, int migration, bool hasNote)
    {
        var dynamics = Examined($"i = {patches}, k = 2, l = 'k'", "x = 0.5", $"""
            mean[i] = sum(l, x[i, l]*(l + i))
            dx[i, k]/dt = x[i, k]*(k + i - mean[i])*(2 + sin(i)) + {migration}*(x[wrap(i + 1), k] - x[i, k])
            """);

        Assert.Equal(hasNote, dynamics.SimplexNotes.Any(note => note.Contains("not held")));
    }

    [Fact]
    public void AWebTooLargeToSearchThroughItsSumsSaysSoAndStillHasItsQuotientsMended()
    {
        var study = StudyLoader.Parse("""
            analysis = "trajectory"
            equations = "dx[i]/dt = sum(j, cos(i*j + i)*x[i]*x[j]/(1 - exp(-x[j])))"
            indices = { i = 60, j = "i" }
            initial.x = 1
            time.end = 1
            """);
        var rates = new Interpreter(study.Model.States, [study.Model.Rates[0]]);

        Assert.Contains(study.Warnings, warning => warning.Contains("poles cancel"));
        var expected = Enumerable.Range(1, 59).Sum(j => Math.Cos(j + 1)) / (1 - Math.Exp(-1)) + Math.Cos(61);
        Assert.Equal(expected, rates.Evaluate([.. Enumerable.Repeat(1.0, 59), 0])[0], 1e-9);
    }

    [Fact]
    public void DiffusionRoundALongRingConservesItsTotalBesideSlowSpeciesThatDoNot()
    {
        var dynamics = Examined("i = 200, j = 56", "N = 1, P = 1", """
            dN[i]/dt = N[wrap(i - 1)] - 2*N[i] + N[wrap(i + 1)]
            dP[j]/dt = 1e-7*P[j]*(N[j] - P[j])
            """);

        var law = Assert.Single(dynamics.Laws.Weights);
        Assert.All(law[..200], weight => Assert.Equal(1 / Math.Sqrt(200), Math.Abs(weight), 1e-10));
        Assert.All(law[200..], weight => Assert.Equal(0, weight));
    }

    [Theory]
    [InlineData("observe = ['F']\ntime = { end = 1, window = [0, 1] }", "the limit is 250,000")]
    [InlineData("time = { end = 1, samples = { from = 0, to = 1, count = 1e6 } }", "Sample at fewer times")]
    public void ResultsThatAreTooWideAreRefused(string settings, string message)
    {
        var flows = settings.Contains("observe") ? "; F[i, j] = N[i]" : "";

        Assert.Contains(message, Refusal($$"""
            analysis = "trajectory"
            equations = "dN[i]/dt = 1{{flows}}"
            indices = { i = 400, j = 157 }
            initial.N = 1
            {{settings}}
            """));
    }

    private static ModelDynamics Examined(string indices, string starts, string equations) =>
        ModelDynamics.Of(StudyLoader.Parse($$"""
            analysis = "trajectory"
            equations = '''{{equations}}'''
            indices = { {{indices}} }
            initial = { {{starts}} }
            time.end = 1
            """));
}
