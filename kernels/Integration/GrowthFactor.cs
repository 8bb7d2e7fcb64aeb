using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Kernels.Integration;

/// <summary>The factor by which a generation or an event multiplies a state.</summary>
internal static class GrowthFactor
{
    /// <summary>Null unless the state after vanishes with the state before.</summary>
    public static Sym? Of(Sym after, Sym state)
    {
        var nodes = Graph.Order([after]);
        var atZero = Graph.Pair(nodes, Graph.Substitute(nodes, [state], [Sym.Zero]));
        return atZero[after].IsZero ? Quotient.Of(after, state, node => atZero[node].IsZero) : null;
    }

    /// <summary>
    /// The state after, in a form that stays accurate where 1 - exp(-a x) would round to 0. A formula with a floor is
    /// left alone, so that whole numbers stay exact.
    /// </summary>
    public static Sym Accurate(Sym after, Sym state)
    {
        var nodes = Graph.Order([after]);
        var mayCancel = nodes.Exists(node => node.Op == Op.Exp) && !nodes.Exists(node => node.Op == Op.Floor);
        return mayCancel && Of(after, state) is { } factor ? state * factor : after;
    }

    /// <summary>
    /// The logarithm of a positive factor. Its exponentials are not evaluated, so they cannot underflow.
    /// </summary>
    public static Sym Logarithm(Sym after, Sym state)
    {
        // Each node is written as Plain * exp(Exponent).
        var factor = Of(after, state)!;
        var parts = new Dictionary<Sym, (Sym Plain, Sym Exponent)>();
        foreach (var node in Graph.Order([factor]))
        {
            parts[node] = (node.Op, Array.ConvertAll(node.Operands, operand => parts[operand])) switch
            {
                (Op.Exp, _) => (Sym.One, node.Operands[0]),
                (Op.Multiply, [var a, var b]) => (a.Plain * b.Plain, a.Exponent + b.Exponent),
                (Op.Divide, [var a, var b]) => (a.Plain / b.Plain, a.Exponent - b.Exponent),
                _ => (node, Sym.Zero),
            };
        }

        return SymMath.Log(parts[factor].Plain) + parts[factor].Exponent;
    }
}
