using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>How large an expression would be if its terms did not cancel: the scale of its rounding error.</summary>
internal static class Magnitude
{
    public static Sym[] Of(IReadOnlyList<Sym> roots) => Graph.Rewrite(roots, (node, sizes) => node.Op switch
    {
        Op.Add or Op.Subtract => sizes[0] + sizes[1],
        Op.Multiply => Max(sizes[0] * Abs(node.Operands[1]), Abs(node.Operands[0]) * sizes[1]),
        Op.Divide => sizes[0] / Abs(node.Operands[1]),
        Op.Negate => sizes[0],
        Op.Select => Select(new Cond(node.Operands[0]), sizes[1], sizes[2]),
        _ => node.IsCondition ? node : Abs(node),
    });
}
