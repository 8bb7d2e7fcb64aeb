using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;
using static SweepEngine.Tests.Symbolic.RandomFormula;

namespace SweepEngine.Tests.Symbolic;

public class IntervalTests
{
    private const double Infinity = double.PositiveInfinity;

    [Fact]
    public void BoundsHoldEveryValueInABox()
    {
        var cases = Cases().ToList();
        var finite = 0;
        foreach (var (formula, point) in cases)
        {
            Interval[] box = [.. point.Select(value => new Interval(value - 0.3, value + 0.1))];
            var bounds = Bounds(formula.Node, box[0], box[1], box[2]);
            finite += double.IsFinite(bounds.High - bounds.Low) ? 1 : 0;
            AssertHolds(bounds, formula.At(point));
            for (var corner = 0; corner < 8; corner++)
            {
                var at = box.Select((side, i) => (corner >> i & 1) == 0 ? side.Low : side.High);
                AssertHolds(bounds, formula.At([.. at]));
            }
        }

        // Infinite bounds would hold too, and prove nothing.
        Assert.InRange(finite, cases.Count / 2, cases.Count);
    }

    [Fact]
    public void BoundsHoldWhereAStateIsUnbounded() => Assert.All(Cases(), test =>
    {
        var y = test.Point[1] > 0 ? Interval.NotNegative : Interval.Any;
        var bounds = Bounds(test.Formula.Node, Interval.Point(test.Point[0]), y, Interval.Point(test.Point[2]));
        AssertHolds(bounds, test.Formula.At(test.Point));
    });

    [Fact]
    public void ARateWithItsStateAsAFactorIsZeroWhateverTheOtherFactor() =>
        Assert.True(Bounds(X * (1 - Y) / (1 + P * X), Interval.Point(0), Interval.Any, Interval.Any).IsZero);

    [Fact]
    public void BoundsAreTightWhereEachVariableAppearsOnce()
    {
        static Interval Of(Sym node) => Bounds(node, new(-2, 3), Interval.NotNegative, new(1, 2));
        Assert.Equal(new(0, 9), Of(X * X));
        Assert.Equal(new(-4, 6), Of(X * P));
        Assert.Equal(new(-4, 2), Of(X - P));
        Assert.Equal(new(0, 2), Of(P / (1 + Y)));
        Assert.Equal(new(0, 1), Of(Exp(-Y)));
        Assert.Equal(new(0, Infinity), Of(Pow(Y, P)));
        Assert.Equal(Interval.Any, Of(P / X));
        Assert.Equal(new(1, 2), Of(Select(X < 4, P, Y)));
        Assert.Equal(new(0, Infinity), Of(Select(X < 3, P, Y)));
    }

    private static Interval Bounds(Sym node, Interval x, Interval y, Interval p) =>
        Interval.Evaluate(Graph.Order([node]), new Dictionary<Sym, Interval> { [X] = x, [Y] = y, [P] = p })[node];

    /// <summary>Bounds ignore rounding.</summary>
    private static void AssertHolds(Interval bounds, double value)
    {
        var rounding = 1e-12 * (1 + Math.Abs(value));
        Assert.InRange(value, bounds.Low - rounding, bounds.High + rounding);
    }
}
