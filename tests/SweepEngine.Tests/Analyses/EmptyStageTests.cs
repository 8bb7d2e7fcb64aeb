using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Maps in which a stage is sometimes 0.</summary>
public class EmptyStageTests
{
    private static Computed YearClasses(string next, string last) => new(Study(
        "attractor",
        Typed(
            $"a(t+1) = 10*c/(1 + 0.2*c + {next}*a + {last}*b)",
            $"b(t+1) = 0.8*a/(1 + 0.2*a + {next}*b + {last}*c)",
            $"c(t+1) = 0.8*b/(1 + 0.2*b + {next}*c + {last}*a)"),
        "initial = { a = 1, b = 0.3, c = 0.1 }"));

    /// <summary>Over three years a lone class follows Beverton and Holt's a -> 6.4 a / (1 + 0.488 a).</summary>
    [Fact]
    public void OneYearClassExcludesTheOthers()
    {
        var run = YearClasses("1", "1");

        run.Only.AssertClose("period", 3, 0);
        run.Only.AssertClose("a_max", 5.4 / 0.488, 1e-9);
        run.Only.AssertClose("a_min", 0, 0);
        Assert.Empty(run.Notes);
    }

    /// <summary>Each class invades another, which does it no harm, and is then invaded in turn.</summary>
    [Fact]
    public void YearClassesThatReplaceEachOtherAreHeteroclinic()
    {
        var run = YearClasses("0", "3");

        run.Only.AssertText("regime", "undecided");
        Assert.Contains(run.Notes, note => note.Contains("heteroclinic", StringComparison.Ordinal));
    }

    /// <summary>Iteration in whole numbers repeats after six steps, of which one is (182, 0, 6).</summary>
    [Fact]
    public void BeetlesInWholeNumbersCycle()
    {
        var model = Typed(
            "whole(x) = floor(x + 0.5)",
            "L(t+1) = whole(6.598*A*exp(-0.01209*L - 0.01155*A))",
            "P(t+1) = whole(0.7945*L)",
            "A(t+1) = whole(P*exp(-0.35*A) + 0.04*A)");
        var point = new Computed(Study("attractor", model, "initial = { L = 250, P = 5, A = 100 }")).Only;

        point.AssertClose("period", 6, 0);
        point.AssertClose("L_max", 182, 1e-12);
    }

    /// <summary>A lone year class follows Ricker's map every second year, so it has twice that map's periods.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2048)]
    public void ThePeriodOfALoneClassDoesNotDependOnItsBatch(int batchSize)
    {
        var study = Study(
            "attractor",
            Typed("a(t+1) = b*exp(r*(1 - (b + 3*a)/1e6))", "b(t+1) = a"),
            "initial = { a = 3e5, b = 0 }",
            "parameters.r = [1.99, 2.001, 2.52, 2.527, 2.657, 2.6925]");
        var points = new Computed(study, batchSize: batchSize).Points;

        // The last point is only there to be followed for longer than the others.
        Assert.Equal([2, 4, 4, 8, 16], points.SkipLast(1).Select(point => point["period"]));
    }

    /// <summary>The missing class would grow by e^r in each generation, until both rest at 1.</summary>
    [Fact]
    public void AYearClassThatCouldInvadeIsNoSignOfChaos()
    {
        var model = Typed("a(t+1) = b*exp(1.5*(1 - b))", "b(t+1) = a");
        var point = new Computed(Study("attractor", model, "initial = { a = 0.3, b = 0 }")).Only;

        point.AssertText("regime", "equilibrium");
        point.AssertClose("b_mean", 1, 1e-9);
    }
}
