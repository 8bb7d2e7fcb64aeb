using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic;

/// <summary>
/// Exact derivatives, by automatic differentiation in forward mode: the chain rule, from the leaves up. At a kink, the
/// branch in force is differentiated.
/// </summary>
internal static class Derivative
{
    /// <summary>
    /// An infinite slope is held to this. Times the slope of an argument that is not moving, it then gives 0 and not
    /// NaN.
    /// </summary>
    private const double SteepestSlope = 1e300;

    /// <summary>A square root is taken to be at least this when it divides, for the same reason.</summary>
    private const double SmallestRoot = 1e-300;

    public static Sym[] Of(IReadOnlyList<Sym> roots, Sym variable) => Along(roots, [variable], [Sym.One]);

    /// <summary>The rate of change of the roots as the variables move at the given rates.</summary>
    public static Sym[] Along(IReadOnlyList<Sym> roots, IEnumerable<Sym> variables, IEnumerable<Sym> direction) =>
        Along(new Walk(roots), variables, direction);

    /// <summary>Rows by root and columns by variable. An entry that is always zero is the constant 0.</summary>
    public static Sym[][] Jacobian(IReadOnlyList<Sym> roots, IReadOnlyList<Sym> variables)
    {
        var walk = new Walk(roots);
        var columns = variables.Select(variable => Along(walk, [variable], [Sym.One])).ToArray();
        return [.. roots.Select((_, row) => Array.ConvertAll(columns, column => column[row]))];
    }

    private static Sym[] Along(Walk walk, IEnumerable<Sym> variables, IEnumerable<Sym> direction)
    {
        // A slope of null is 0 whatever the values, and adds no node.
        var slopes = walk.Spread(variables, direction);
        for (var place = 0; place < slopes.Length; place++)
        {
            var operands = walk.OperandsOf(place);
            if (slopes[place] is not null || operands.IsEmpty || walk[place].IsCondition)
            {
                continue;
            }

            var da = slopes[operands[0]];
            var db = slopes[operands[Math.Min(1, operands.Length - 1)]];
            var dc = slopes[operands[^1]];
            if (da is not null || db is not null || dc is not null)
            {
                slopes[place] = Slope(walk[place], da ?? Sym.Zero, db ?? Sym.Zero, dc ?? Sym.Zero);
            }
        }

        return Array.ConvertAll(walk.Roots, root => slopes[root] ?? Sym.Zero);
    }

    private static Sym Slope(Sym node, Sym da, Sym db, Sym dc)
    {
        var a = node.Operands[0];
        var b = node.Operands[Math.Min(1, node.Operands.Length - 1)];
        return node.Op switch
        {
            Op.Add => da + db,
            Op.Subtract => da - db,
            Op.Multiply => da * b + a * db,
            Op.MultiplyAdd => da * b + a * db + dc,
            Op.Divide => (da - node * db) * (1 / b),
            Op.Negate => -da,
            Op.Abs => Select(a < 0, -da, da),
            Op.Sqrt => da * (0.5 / Max(SmallestRoot, node)),
            Op.Floor or Op.Exponent or Op.RoughExp2 => Sym.Zero,
            Op.Min => Select(a < b, da, db),
            Op.Max => Select(a > b, da, db),
            Op.Select => Select(new Cond(a), db, dc),

            // Kept finite, so that a steep logistic curve has a slope of 0 where its exponential overflows.
            Op.Exp => Finite(da * Min(double.MaxValue, node)),
            Op.BoundedExp => da * node,
            Op.Log => da * (1 / a),
            Op.Log10 => da * (1 / Math.Log(10) / a),
            Op.Pow => da * (b * Finite(Pow(a, b - 1))) + db * Select(Equal(a, 0), 0, node * Log(a)),
            Op.Sin => da * Cos(a),
            Op.Cos => -(da * Sin(a)),
            Op.Tan => da * (1 + node * node),
            Op.Atan => da * (1 / (1 + a * a)),
            Op.Sinh => da * Cosh(a),
            Op.Cosh => da * Sinh(a),
            Op.Tanh => da * (1 / (Cosh(a) * Cosh(a))),
            _ => throw new InvalidOperationException($"{node.Op} has no derivative: differentiate before lowering."),
        };
    }

    private static Sym Finite(Sym slope) => Clamp(slope, -SteepestSlope, SteepestSlope);
}
