using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;
using static SweepEngine.Tests.Symbolic.RandomFormula;

namespace SweepEngine.Tests.Symbolic;

public class ListSchedulerTests
{
    private const int Length = 100;

    [Fact]
    public void EveryOrderHasEachOperationOnceAndAfterItsOperands() => Assert.All(RandomListings(), code =>
    {
        var scheduler = new ListScheduler(code);
        int[][] starts = [scheduler.DepthFirst(), scheduler.ByDepth(true), scheduler.ByDepth(false)];
        int[][] orders = [.. starts, .. starts.Select(scheduler.TopDown), .. starts.Select(scheduler.BottomUp)];
        foreach (var order in orders)
        {
            var known = Enumerable.Range(0, code.Values).Where(value => code.OperandsOf(value).IsEmpty).ToHashSet();
            foreach (var operation in order)
            {
                Assert.True(known.IsSupersetOf(code.OperandsOf(operation).ToArray()));
                Assert.True(known.Add(operation));
            }

            Assert.Equal(code.Values, known.Count);
        }
    });

    [Fact]
    public void LiveValuesAreThoseMetAlreadyAndStillNeeded()
    {
        // The operations are x y, its sine, their sum and the product with x. Only the last is a result.
        var product = X * Y;
        var listing = new ScalarListing([(product + Sin(product)) * X]);
        Assert.Equal([2, 3, 2, 1], listing.LiveCounts());
    }

    /// <summary>Depth first, every term would wait from the first sum to the second.</summary>
    [Fact]
    public void TwoSumsOfTheSameTermsAbsorbEachAsItAppears()
    {
        Sym[] terms = [.. Enumerable.Range(1, Length).Select(k => Sin(X + k))];
        var scheduler = new ListScheduler(new ScalarListing([Sum(terms), terms.Aggregate(Max)]));
        Assert.InRange(scheduler.RegisterPressure(scheduler.DepthFirst()), Length, 2 * Length);
        Assert.InRange(scheduler.RegisterPressure(scheduler.TopDown(scheduler.DepthFirst())), 1, 5);
    }

    [Fact]
    public void ATangentKeepsPaceWithTheOrbitThatItDifferentiates()
    {
        var orbit = Enumerable.Range(0, Length).Aggregate(X, (x, _) => Sin(x) * x + 1);
        var listing = new ScalarListing([orbit, Derivative.Along([orbit], [X], [Y])[0]]);
        var scheduler = new ListScheduler(listing);
        Assert.InRange(scheduler.RegisterPressure(scheduler.DepthFirst()), Length, 3 * Length);
        Assert.InRange(scheduler.RegisterPressure(scheduler.ByDepth(countsRepeats: false)), 1, 8);
        Assert.InRange(listing.LiveCounts().Max(), 1, 6);
    }

    /// <summary>Depth first, all the sines would be computed before the innermost product.</summary>
    [Fact]
    public void AValueIsNotComputedLongBeforeItIsRead()
    {
        var nested = Enumerable.Range(1, Length).Aggregate(Y, (inner, k) => Sin(X + k) * inner);
        var scheduler = new ListScheduler(new ScalarListing([nested]));
        Assert.InRange(scheduler.RegisterPressure(scheduler.DepthFirst()), Length, 2 * Length);
        Assert.InRange(scheduler.RegisterPressure(scheduler.BottomUp(scheduler.DepthFirst())), 1, 4);
    }

    private static IEnumerable<ScalarListing> RandomListings() => Cases().Chunk(10)
        .Select(cases => new ScalarListing(Interner.Share([.. cases.Select(test => test.Formula.Node)])));
}
