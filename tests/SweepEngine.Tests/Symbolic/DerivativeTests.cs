using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;
using static SweepEngine.Tests.Symbolic.RandomFormula;

namespace SweepEngine.Tests.Symbolic;

public class DerivativeTests
{
    [Fact]
    public void AJacobianMatchesCentralDifferences() => Assert.All(Cases(), test =>
    {
        var gradient = Derivative.Jacobian([test.Formula.Node], [X, Y, P])[0];
        AssertIsSlope(gradient[0], test.Formula, test.Point, [1, 0, 0]);
        AssertIsSlope(gradient[1], test.Formula, test.Point, [0, 1, 0]);
        AssertIsSlope(gradient[2], test.Formula, test.Point, [0, 0, 1]);
    });

    [Fact]
    public void ADirectionalDerivativeMatchesCentralDifferences() => Assert.All(Cases(), test =>
    {
        var slope = Derivative.Along([test.Formula.Node], [X, Y], [0.6, -0.8])[0];
        AssertIsSlope(slope, test.Formula, test.Point, [0.6, -0.8, 0]);
    });

    [Fact]
    public void AnEntryThatIsAlwaysZeroIsTheConstant()
    {
        var jacobian = Derivative.Jacobian([P * Exp(X), Floor(X) + Y], [X, Y]);
        Assert.Equal([false, true, true, false], jacobian.SelectMany(row => row).Select(entry => entry.IsZero));
    }

    [Fact]
    public void ASlopeIsZeroWhereAnInfiniteFactorMeetsOneThatIsZero()
    {
        Assert.Equal(0, Value(Derivative.Of([Sqrt(X * Y)], X)[0], 1, 0, 0));
        Assert.Equal(0, Value(Derivative.Of([Pow(X * Y, P)], X)[0], 1, 0, 0.5));
        Assert.Equal(0, Value(Derivative.Of([Pow(X, P)], P)[0], 0, 0, 0.5));
        Assert.Equal(0, Value(Derivative.Of([1 / (1 + Exp(P * X))], X)[0], 1, 0, 1000));
    }

    /// <summary>The central difference of fourth order, with a step so short that it seldom spans a kink.</summary>
    private static void AssertIsSlope(Sym slope, RandomFormula formula, double[] point, double[] direction)
    {
        const double Step = 1e-6;
        double Moved(double by) => formula.At([.. point.Zip(direction, (value, rate) => value + by * rate)]);
        var difference = (8 * (Moved(Step) - Moved(-Step)) - (Moved(2 * Step) - Moved(-2 * Step))) / (12 * Step);
        Assert.Equal(difference, Value(slope, point), 1e-7 * (1 + Math.Abs(difference)));
    }
}
