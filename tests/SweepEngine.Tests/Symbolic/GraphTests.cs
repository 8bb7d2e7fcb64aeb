using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Tests.Symbolic;

/// <summary>Properties of the graph's transformations, on seeded random expressions.</summary>
public class GraphTests
{
    private static readonly Sym X = Sym.Variable("x"), Y = Sym.Variable("y"), P = Sym.Variable("p");

    private static Sym RandomExpression(Random random, int depth)
    {
        if (depth == 0)
        {
            return new[] { X, X, Y, P, Math.Round(4 * random.NextDouble() - 2, 1) }[random.Next(5)];
        }

        Sym a = RandomExpression(random, depth - 1), b = RandomExpression(random, random.Next(depth));
        return random.Next(16) switch
        {
            0 or 1 => a + b,
            2 => a - b,
            3 or 4 => a * b,
            5 => a / (1 + b * b),
            6 => Exp(Sin(a)) - Cos(b),
            7 => Log(1 + Abs(a)) * Log10(2 + b * b),
            8 => Pow(1 + a * a, Tanh(b)),
            9 => Sqrt(1 + a * a) / -3,
            10 => Select(a < b, a * b, -a),
            11 => Min(a, b + 0.013) - Max(a, 0.5),
            12 => Sinh(Atan(a)) + Cosh(Tanh(b)),
            13 => Tan(Sin(a)),
            14 => Pow(Atan(a), 3),
            _ => P * a + P * b,
        };
    }

    private static IEnumerable<(Sym Expression, double[] At)> Cases()
    {
        var random = new Random(7);
        double[] RandomPoint() => LoopVariables.Each(3, _ => 3 * random.NextDouble() - 1.5);
        return Enumerable.Range(0, 600).Select(_ => (RandomExpression(random, 4), RandomPoint()));
    }

    private static double Value(Sym expression, params double[] at) => new Interpreter([X, Y, P], [expression]).Evaluate(at)[0];

    [Fact]
    public void DerivativesMatchCentralDifferences() => Assert.All(Cases(), test =>
    {
        const double Step = 1e-6;
        var (expression, at) = test;
        double Shifted(double by) => Value(expression, at[0] + by, at[1], at[2]);
        var difference = (Shifted(Step) - Shifted(-Step)) / (2 * Step);
        Assert.Equal(difference, Value(Derivative.Of([expression], X)[0], at), 1e-7 * (1 + Math.Abs(difference)));
    });

    [Fact]
    public void FactoringFusingAndLoweringKeepTheValue() => Assert.All(Cases(), test =>
    {
        var factored = Factoring.Apply([test.Expression], [X, Y]);
        var lowered = Lowering.Lower(Contraction.Fuse(factored, Graph.Dependents(factored, [X, Y])), Target.Portable)[0];
        Assert.Equal(Value(test.Expression, test.At), Value(lowered, test.At), 1e-12);
    });

    [Fact]
    public void IntervalBoundsHoldEveryValue() => Assert.All(Cases(), test =>
    {
        var box = new Dictionary<Sym, Interval>
        {
            [X] = new(test.At[0] - 0.3, test.At[0] + 0.1),
            [Y] = test.At[1] > 0 ? Interval.NotNegative : Interval.Any,
            [P] = Interval.Point(test.At[2]),
        };
        var bounds = Interval.Evaluate(Graph.Order([test.Expression]), box)[test.Expression];
        Assert.InRange(Value(test.Expression, test.At), bounds.Low - 1e-12, bounds.High + 1e-12);
    });

    [Fact]
    public void AJumpIsNotMovedByTurningADivisionIntoAProduct() =>
        Assert.Equal(1, Value(Factoring.Apply([Floor(X / P)], [X])[0], 49, 0, 49));

    [Fact]
    public void ALoopKeepsOnlyWhatVariesAndIsUsed()
    {
        var pass = new PassBuilder("hoist");
        Sym rate = pass.Input(), capacity = pass.Input();
        LoopVariable n = pass.Carry(1), unused = pass.Carry(0);
        var next = Exp(rate) * n.Value / capacity * Sqrt(Sym.Known(4)) + (n.Value + 1) * (1 + n.Value);
        n.Next = Factoring.Apply([next], [n.Value])[0];
        unused.Next = Log(unused.Value + n);
        var program = new PassProgram(pass.Repeat(3, [n]), Target.Portable);
        var step = Graph.Order(program.Step).Where(node => node.Operands.Length > 0);
        Assert.Equal([Op.Add, Op.Multiply, Op.MultiplyAdd], step.Select(node => node.Op).Order());
    }
}
