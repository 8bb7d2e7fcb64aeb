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

    /// <summary>The state after, in a form that survives where 1 - exp(-a x) rounds to 0. Whole numbers are left exact.</summary>
    public static Sym Accurate(Sym after, Sym state) =>
        Graph.Order([after]) is var nodes && nodes.Exists(node => node.Op == Op.Exp) && !nodes.Exists(node => node.Op == Op.Floor)
        && Of(after, state) is { } factor ? state * factor : after;

    /// <summary>The logarithm of a positive factor. Exponentials in it are never evaluated, so they cannot underflow.</summary>
    public static Sym Logarithm(Sym after, Sym state)
    {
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
