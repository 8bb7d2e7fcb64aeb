using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;
using static SweepEngine.Tests.Symbolic.RandomFormula;

namespace SweepEngine.Tests.Symbolic;

/// <summary>Each rewriting of a graph keeps its value, and makes the change that it is there for.</summary>
public class RewritingTests
{
    private static readonly Dictionary<string, Func<Sym, Sym>> Rewritings = new()
    {
        ["simplifying"] = node => node,
        ["sharing"] = node => Interner.Share([node])[0],
        ["factoring"] = Factor,
        ["fusing"] = Fuse,
        ["lowering"] = Lower,
        ["lowering with a scale instruction"] = node => Lowering.Lower([node], new Target(HasScale: true))[0],
        ["all in turn"] = node => Lower(Fuse(Factor(node))),
    };

    public static TheoryData<string> Names => [.. Rewritings.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void ARandomFormulaKeepsItsValue(string rewriting) => Assert.All(Cases(), test =>
    {
        var expected = test.Formula.At(test.Point);
        var rewritten = Rewritings[rewriting](test.Formula.Node);
        Assert.Equal(expected, Value(rewritten, test.Point), 1e-12 * (1 + Math.Abs(expected)));
    });

    [Fact]
    public void SharingChangesNoBitAndLeavesNoTwoNodesAlike() => Assert.All(Cases(), test =>
    {
        var shared = Interner.Share([test.Formula.Node]);
        Assert.Equal(Value(test.Formula.Node, test.Point), Value(shared[0], test.Point));

        var nodes = Graph.Order(shared);
        string Describe(Sym node) =>
            $"{node.Op} {node} {string.Join(' ', node.Operands.Select(operand => nodes.IndexOf(operand)))}";
        Assert.Distinct(nodes.Select(Describe));
    });

    [Fact]
    public void OnlyOperationsThatCommuteAreSharedWithTheirOperandsExchanged()
    {
        static bool AreShared(Func<Sym, Sym, Sym> operation) =>
            Interner.Share([operation(X, Y), operation(Y, X)]).Distinct().Count() == 1;

        Assert.True(AreShared((a, b) => a + b));
        Assert.True(AreShared((a, b) => a * b));
        Assert.False(AreShared((a, b) => a - b));
        Assert.False(AreShared((a, b) => a / b));

        // These give their second operand if either is NaN.
        Assert.False(AreShared(Min));
        Assert.False(AreShared(Max));
    }

    [Fact]
    public void LeavesThatOnlyLookAlikeAreNotShared() =>
        Assert.Distinct(Interner.Share([X, Sym.Variable("x"), 0.0, -0.0, 2, Sym.Known(2)]));

    [Fact]
    public void FactoringLeavesOneProductWithTheParameters()
    {
        Assert.Equal([Op.Multiply, Op.Multiply], Varying(Factor(2 * X * P * Y / (1 + P))));
        Assert.Equal([Op.Add, Op.Multiply], Varying(Factor(P * X + P * Y)));
    }

    [Fact]
    public void AParameterThatMayBeZeroIsNotDividedOutOfASum() =>
        Assert.Equal(5, Value(Factor(P * X + (1 + P) * Y), 3, 5, 0));

    [Fact]
    public void ThreeDivisionsByOneValueShareItsReciprocalAndTwoDoNot()
    {
        var saturation = 1 + X;
        Sym[] quotients = [X / saturation, Y / saturation, X * Y / saturation];
        Assert.Equal(1, Count(Op.Divide, Factoring.Apply(quotients, [X, Y])));
        Assert.Equal(2, Count(Op.Divide, Factoring.Apply(quotients[..2], [X, Y])));
    }

    [Fact]
    public void AJumpIsNotMovedByTurningADivisionIntoAProduct()
    {
        // 49 * (1 / 49) is less than 1.
        Assert.Equal(1, Value(Factor(Floor(X / P)), 49, 0, 49));
        Assert.Equal(1, Value(Factor((X / P >= 1).ToNumber()), 49, 0, 49));
        Assert.Equal(1, Value(Factoring.Apply([Floor(X / Y), Sin(X) / Y, Cos(X) / Y], [X, Y])[0], 49, 49, 0));
    }

    [Fact]
    public void APowerOfAnExponentialTakesNoLogarithmOfIt()
    {
        var power = Factor(Pow(BoundedExp(X) / 2, P));
        Assert.DoesNotContain(Varying(power), op => op is Op.Pow or Op.Log);
        Assert.Equal(Math.Pow(Math.Exp(0.3) / 2, 1.7), Value(power, 0.3, 0, 1.7), 1e-15);
    }

    /// <summary>(1 + e)(1 - e) rounds to 1, so only a fused operation sees that it is 1 - e^2.</summary>
    [Fact]
    public void AProductIsFusedOnEitherSideOfASumOrADifference()
    {
        var e = Math.ScaleB(1, -30);
        double Fused(Sym sum, double p) => Value(Fuse(sum), 1 + e, 1 - e, p);
        Assert.Equal(-e * e, Fused(X * Y + P, -1));
        Assert.Equal(-e * e, Fused(P + X * Y, -1));
        Assert.Equal(-e * e, Fused(X * Y - P, 1));
        Assert.Equal(e * e, Fused(P - X * Y, 1));
    }

    [Fact]
    public void AProductThatIsNeededAloneOrCanBeHoistedIsNotFused()
    {
        Assert.Equal(0, Count(Op.MultiplyAdd, Fuse((X * Y + P) / (X * Y))));
        Assert.Equal(0, Count(Op.MultiplyAdd, Fuse(P * P + X)));
    }

    [Fact]
    public void LoweringLeavesOnlyWhatTheEmittersKnow() => Assert.All(Cases(), test =>
    {
        var nodes = Graph.Order([Lower(test.Formula.Node)]);
        Assert.DoesNotContain(nodes, node => node.Op is Op.Known or Op.Scale or >= Op.Exp);
    });

    [Fact]
    public void FixingAParameterGivesTheBitsOfSweepingIt() => Assert.All(Cases(), test =>
    {
        var swept = test.Formula.Node;
        var held = Graph.Substitute([swept], [P], [Sym.Known(test.Point[2])])[0];
        var compile = Rewritings["all in turn"];
        Assert.Equal(Value(compile(swept), test.Point), Value(compile(held), test.Point));
    });

    [Fact]
    public void ALoopKeepsOnlyWhatVariesAndIsUsed()
    {
        var pass = new PassBuilder("hoist");
        var rate = pass.Input();
        var capacity = pass.Input();
        var n = pass.Carry(1);
        var unused = pass.Carry(0);
        var next = Exp(rate) * n.Value / capacity * Sqrt(Sym.Known(4)) + (n.Value + 1) * (1 + n.Value);
        n.Next = Factoring.Apply([next], [n.Value])[0];
        unused.Next = Log(unused.Value + n);
        var program = new PassProgram(pass.Repeat(3, [n]), Target.Portable);
        var step = Graph.Order(program.Step).Where(node => node.Operands.Length > 0);
        Assert.Equal([Op.Add, Op.Multiply, Op.MultiplyAdd], step.Select(node => node.Op).Order());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-300)]
    [InlineData(1e-12)]
    [InlineData(3e-6)]
    [InlineData(4e-6)]
    [InlineData(0.5)]
    public void AQuotientStaysAccurateWhereItsDivisorVanishes(double x)
    {
        var rate = X * Y / (1 + X) - (1 - Exp(-3 * X));
        var quotient = Quotient.Of(rate, X, node => Value(node, 0, 2, 0) == 0);
        var ivlev = x < 1e-4 ? 3 - 4.5 * x + 4.5 * x * x : (1 - Math.Exp(-3 * x)) / x;
        Assert.Equal(2 / (1 + x) - ivlev, Value(quotient, x, 2, 0), 1e-10);
    }

    [Fact]
    public void AMagnitudeAddsTheTermsThatCancel() =>
        Assert.Equal(3 * (5 + 5) / 2.0, Value(Magnitude.Of([-P * (X - Y) / 2])[0], 5, 5, 3));

    private static Sym Factor(Sym node) => Factoring.Apply([node], [X, Y])[0];

    private static Sym Fuse(Sym node) => Contraction.Fuse(Interner.Share([node]), [X, Y])[0];

    private static Sym Lower(Sym node) => Lowering.Lower([node], Target.Portable)[0];
}
