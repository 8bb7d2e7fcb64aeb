using SweepEngine.Symbolic;
using SweepEngine.Tests.Properties;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Tests.Symbolic;

/// <summary>
/// A random formula in the states x and y and the parameter p. It is written twice, as a graph and as plain C#, so that
/// its value can be had without any of the code under test.
/// </summary>
/// <param name="Node">The graph.</param>
/// <param name="At">Its value, given x, y and p.</param>
internal sealed record RandomFormula(Sym Node, Func<double[], double> At)
{
    public static readonly Sym X = Sym.Variable("x");
    public static readonly Sym Y = Sym.Variable("y");
    public static readonly Sym P = Sym.Variable("p");

    private const int CasesInRound = 600;
    private const int Depth = 4;

    /// <summary>Each is finite for all finite operands, and none is steep enough to magnify rounding much.</summary>
    private static readonly (Func<Sym, Sym, Sym, Sym> Graph, Func<double, double, double, double> Plain)[] Forms =
    [
        ((a, b, _) => a + b, (a, b, _) => a + b),
        ((a, b, _) => a - b, (a, b, _) => a - b),
        ((a, b, _) => a * b, (a, b, _) => a * b),
        ((a, b, _) => -a * b + a, (a, b, _) => -a * b + a),
        ((a, b, _) => 3 * a - 0.7 * b, (a, b, _) => 3 * a - 0.7 * b),
        ((a, b, p) => p * a + p * b, (a, b, p) => p * a + p * b),
        ((a, b, p) => a / (2 + p) - b * p, (a, b, p) => a / (2 + p) - b * p),
        ((a, b, _) => a / (1 + b * b), (a, b, _) => a / (1 + b * b)),
        (
            (a, b, p) => a / (1 + b * b) + b / (1 + b * b) * p - Sin(a) / (1 + b * b),
            (a, b, p) => (a + b * p - Math.Sin(a)) / (1 + b * b)
        ),
        ((a, b, _) => Exp(Sin(a)) - Cos(b), (a, b, _) => Math.Exp(Math.Sin(a)) - Math.Cos(b)),
        (
            (a, b, _) => Log(1 + Abs(a)) * Log10(2 + b * b),
            (a, b, _) => Math.Log(1 + Math.Abs(a)) * Math.Log10(2 + b * b)
        ),
        ((a, b, _) => Pow(1 + a * a, Tanh(b)), (a, b, _) => Math.Pow(1 + a * a, Math.Tanh(b))),
        ((a, _, p) => Pow(0.5 * BoundedExp(Sin(a)), p), (a, _, p) => Math.Pow(0.5 * Math.Exp(Math.Sin(a)), p)),
        ((a, _, _) => Sqrt(1 + a * a) / -3, (a, _, _) => Math.Sqrt(1 + a * a) / -3),
        ((a, b, _) => Select(a < b + 0.013, a * b, -a), (a, b, _) => a < b + 0.013 ? a * b : -a),
        ((a, b, _) => Min(a, b + 0.013) - Max(a, 0.517), (a, b, _) => Math.Min(a, b + 0.013) - Math.Max(a, 0.517)),
        ((a, b, _) => Floor(a + 0.0137) * b, (a, b, _) => Math.Floor(a + 0.0137) * b),
        ((a, b, _) => Sinh(Atan(a)) + Cosh(Tanh(b)), (a, b, _) => Math.Sinh(Math.Atan(a)) + Math.Cosh(Math.Tanh(b))),
        ((a, _, _) => Tan(Sin(a)), (a, _, _) => Math.Tan(Math.Sin(a))),
        ((a, _, _) => Pow(Atan(a), 3), (a, _, _) => Math.Pow(Math.Atan(a), 3)),
    ];

    /// <summary>Formulas, each with a point at which to evaluate it.</summary>
    public static IEnumerable<(RandomFormula Formula, double[] Point)> Cases()
    {
        foreach (var seed in Trials.Seeds)
        {
            var random = new Random(seed);
            for (var i = 0; i < CasesInRound; i++)
            {
                double[] point = [random.Between(-1.5, 1.5), random.Between(-1.5, 1.5), random.Between(-1.5, 1.5)];
                yield return (Draw(random, Depth), point);
            }
        }
    }

    /// <summary>The value of a graph at x, y and p.</summary>
    public static double Value(Sym node, params double[] point) =>
        new Interpreter([X, Y, P], [node]).Evaluate(point)[0];

    /// <summary>How many operations of a kind some graphs hold.</summary>
    public static int Count(Op op, params Sym[] roots) => Graph.Order(roots).Count(node => node.Op == op);

    /// <summary>
    /// The operations that have to be repeated whenever x or y changes, in the order of <see cref="Op"/>.
    /// </summary>
    public static Op[] Varying(params Sym[] roots) =>
        [.. Graph.Dependents(roots, [X, Y]).Select(node => node.Op).Where(op => op != Op.Variable).Order()];

    private static RandomFormula Draw(Random random, int depth)
    {
        if (depth == 0)
        {
            var number = Math.Round(random.Between(-2, 2), 1);
            return random.Next(6) switch
            {
                0 or 1 => new(X, point => point[0]),
                2 => new(Y, point => point[1]),
                3 => new(P, point => point[2]),
                4 => new(Sym.Known(number), _ => number),
                _ => new(number, _ => number),
            };
        }

        var a = Draw(random, depth - 1);
        var b = Draw(random, random.Next(depth));
        var (graph, plain) = Forms[random.Next(Forms.Length)];
        return new(graph(a.Node, b.Node, P), point => plain(a.At(point), b.At(point), point[2]));
    }
}
