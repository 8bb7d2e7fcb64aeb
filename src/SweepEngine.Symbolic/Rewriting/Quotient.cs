using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>
/// Divides an expression by a variable with which it vanishes, in a form that stays accurate at and near 0.
/// </summary>
internal static class Quotient
{
    /// <summary>
    /// Below this share of its terms, a difference is found from its slopes. Here cancellation and the trapezoid rule
    /// both lose about 1e-11.
    /// </summary>
    private const double Small = 1e-5;

    /// <param name="root">An expression that is 0 wherever the variable is.</param>
    /// <param name="variable">The divisor.</param>
    /// <param name="vanishes">Whether a node under the root is sure to be 0 wherever the variable is.</param>
    public static Sym Of(Sym root, Sym variable, Predicate<Sym> vanishes)
    {
        var quotients = new Dictionary<Sym, Sym> { [variable] = Sym.One };
        foreach (var node in Vanishing(root, part => part != variable && !part.IsCondition && vanishes(part)))
        {
            var parts = Array.ConvertAll(node.Operands, quotients.GetValueOrDefault);
            quotients[node] = (node.Op, parts) switch
            {
                (Op.Multiply, [{ } left, _]) => left * node.Operands[1],
                (Op.Multiply, [_, { } right]) => node.Operands[0] * right,
                (Op.Divide, [{ } numerator, _]) => numerator / node.Operands[1],
                (Op.Negate, [{ } only]) => -only,
                (Op.Add or Op.Subtract, [{ } left, { } right]) => node.With([left, right]),
                (Op.Select, [_, { } left, { } right]) => node.With([node.Operands[0], left, right]),
                (Op.Pow, [{ } power, _]) => power * Pow(node.Operands[0], node.Operands[1] - 1),
                _ => ByMeanSlope(node, variable),
            };
        }

        return quotients[root];
    }

    /// <summary>
    /// The nodes that can be reached from the root through vanishing ones alone, operands first. The rest of a rate
    /// may be as large as the whole model, and is not looked at.
    /// </summary>
    private static IEnumerable<Sym> Vanishing(Sym root, Predicate<Sym> vanishes)
    {
        HashSet<Sym> met = [root];
        Stack<Sym> path = new(vanishes(root) ? [root] : []);
        while (path.TryPeek(out var node))
        {
            if (Array.Find(node.Operands, operand => vanishes(operand) && met.Add(operand)) is { } next)
            {
                path.Push(next);
            }
            else
            {
                yield return path.Pop();
            }
        }
    }

    /// <summary>
    /// For the likes of 1 - exp(-a x), which rounds to 0 long before x does. Near 0, f(x) / x is the mean slope of f
    /// from 0 to x, which the trapezoid rule gives.
    /// </summary>
    private static Sym ByMeanSlope(Sym node, Sym variable)
    {
        var slope = Derivative.Of([node], variable)[0];
        var slopeAtZero = Graph.Substitute([slope], [variable], [Sym.Zero])[0];
        var size = node.Op is Op.Add or Op.Subtract ? Abs(node.Operands[0]) : 1;
        var nearZero = Abs(node) <= Small * size & Abs(slope - slopeAtZero) <= Small * Abs(slopeAtZero);
        return Select(nearZero, 0.5 * (slope + slopeAtZero), node / variable);
    }
}
