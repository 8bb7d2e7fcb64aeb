using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Tests.Functions;

public class ElementaryFunctionTests
{
    private static readonly Sym X = Sym.Variable("x");
    private static readonly Sym Y = Sym.Variable("y");

    public enum Fusing
    {
        AsWritten,
        Never,
        Everywhere,
    }

    public static IEnumerable<object[]> FunctionsAndFusings =>
        FunctionCases.All.SelectMany(function =>
            Enum.GetValues<Fusing>().Select(fusing => new object[] { $"{function}", fusing }));

    [Theory]
    [MemberData(nameof(FunctionsAndFusings))]
    public void AccuracyDoesNotDependOnWhichProductsAreFused(string name, Fusing fusing)
    {
        var function = Enum.Parse<Op>(name);
        var interpreter = new Interpreter([X, Y], [Refit(Lower(FunctionCases.Apply(function, X, Y)), fusing)]);
        var (x, y) = FunctionCases.Arguments(7000);
        FunctionCases.Check(function, x, y, [.. x.Zip(y, (a, b) => interpreter.Evaluate(a, b)[0])]);
    }

    [Fact]
    public void TheDoubleNearestToAMultipleOfARightAngleKeepsItsDigits()
    {
        // From mpmath at 2,000 bits: the C library itself is several ulp out here.
        var interpreter = new Interpreter([X], [Lower(SymMath.Cos(X)), Lower(SymMath.Tan(X))]);
        var results = interpreter.Evaluate(Math.ScaleB(6381956970095103, 797));
        Assert.Equal(1, results[0] / -4.687165924254628e-19, 5e-16);
        Assert.Equal(1, results[1] / -2.133485385753704e+18, 5e-16);
    }

    [Fact]
    public void ResultsThatAreWholeNumbersAreExact()
    {
        var interpreter = new Interpreter([X, Y], [Lower(SymMath.Log10(X)), Lower(SymMath.Pow(X, Y))]);
        for (var n = -300; n <= 300; n++)
        {
            Assert.Equal(n, interpreter.Evaluate(double.Parse($"1e{n}", null), 0)[0]);
            Assert.Equal(Math.ScaleB(1, n), interpreter.Evaluate(2, n)[1]);
        }

        Assert.All([Op.Exp, Op.Cos, Op.Cosh], f => Assert.Equal(1, Lower(Simplifier.Make(f, Sym.Known(0))).Value));
    }

    [Theory]
    [InlineData(0.5, 3)]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(3, 3)]
    [InlineData(4, 3)]
    [InlineData(1.2, 200)]
    public void AFixedExponentFoldsToTheBitsOfASweptOne(double exponent, int mostNodes)
    {
        var folded = Lower(SymMath.Pow(X, Sym.Known(exponent)));
        Assert.InRange(Graph.Order([folded]).Count, 1, mostNodes);
        var interpreter = new Interpreter([X, Y], [folded, Lower(SymMath.Pow(X, Y))]);
        foreach (var results in FunctionCases.Arguments(500).X.Distinct().Select(x => interpreter.Evaluate(x, exponent)))
        {
            Assert.Equal(results[0], results[1]);
        }
    }

    private static Sym Lower(Sym expression) => Lowering.Lower([expression], Target.Portable)[0];

    /// <summary>What a processor without the instruction, or an eager GPU compiler, makes of the graph.</summary>
    private static Sym Refit(Sym root, Fusing fusing) => Graph.Rewrite([root], (node, o) => (fusing, node.Op) switch
    {
        (_, Op.Rarely) => SymMath.Select(
            new Cond(o[0]), Graph.Substitute([Refit(node.Routine!.Result, fusing)], [node.Routine.Argument], [o[1]])[0], o[2]),
        (Fusing.Never, Op.MultiplyAdd) => o[0] * o[1] + o[2],
        (Fusing.Everywhere, Op.Add or Op.Subtract) when o[0].Op == Op.Multiply =>
            SymMath.MultiplyAdd(o[0].Operands[0], o[0].Operands[1], node.Op == Op.Add ? o[1] : -o[1]),
        (Fusing.Everywhere, Op.Add or Op.Subtract) when o[1].Op == Op.Multiply =>
            SymMath.MultiplyAdd(node.Op == Op.Add ? o[1].Operands[0] : -o[1].Operands[0], o[1].Operands[1], o[0]),
        _ => node.With(o),
    })[0];
}
