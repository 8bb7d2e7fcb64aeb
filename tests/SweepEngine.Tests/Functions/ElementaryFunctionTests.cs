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
        foreach (var x in FunctionCases.Arguments(500).X.Distinct())
        {
            var results = interpreter.Evaluate(x, exponent);
            Assert.Equal(results[0], results[1]);
        }
    }

    private static Sym Lower(Sym expression) => Lowering.Lower([expression], Target.Portable)[0];

    /// <summary>What a processor without the instruction, or an eager GPU compiler, makes of the graph.</summary>
    private static Sym Refit(Sym root, Fusing fusing) =>
        Graph.Rewrite([root], (node, operands) => Refit(node, operands, fusing))[0];

    private static Sym Refit(Sym node, Sym[] operands, Fusing fusing)
    {
        if (node.Routine is { } routine)
        {
            var inlined = Graph.Substitute([Refit(routine.Result, fusing)], [routine.Argument], [operands[1]])[0];
            return SymMath.Select(new Cond(operands[0]), inlined, operands[2]);
        }

        Sym Signed(Sym term) => node.Op == Op.Add ? term : -term;
        return (fusing, node.Op, operands) switch
        {
            (Fusing.Never, Op.MultiplyAdd, [var a, var b, var c]) => a * b + c,
            (Fusing.Everywhere, Op.Add or Op.Subtract, [{ Op: Op.Multiply, Operands: [var a, var b] }, var c]) =>
                SymMath.MultiplyAdd(a, b, Signed(c)),
            (Fusing.Everywhere, Op.Add or Op.Subtract, [var c, { Op: Op.Multiply, Operands: [var a, var b] }]) =>
                SymMath.MultiplyAdd(Signed(a), b, c),
            _ => node.With(operands),
        };
    }
}
