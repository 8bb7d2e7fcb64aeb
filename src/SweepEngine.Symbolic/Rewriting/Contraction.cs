using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>Fuses a product into the sum or difference that uses it.</summary>
internal static class Contraction
{
    /// <param name="roots">A graph whose subexpressions are already shared.</param>
    /// <param name="varying">The nodes that a loop recomputes. A product outside them is better hoisted than fused.</param>
    public static Sym[] Fuse(IReadOnlyList<Sym> roots, HashSet<Sym> varying)
    {
        // A product that has to be computed anyway is not fused: a plain addition runs on other ports than a product.
        var neededAlone = new HashSet<Sym>(roots);
        foreach (var node in Graph.Order(roots).Where(node => node.Op is not (Op.Add or Op.Subtract)))
        {
            neededAlone.UnionWith(node.Operands);
        }

        return Graph.Rewrite(roots, (node, operands) =>
        {
            bool CanFuse(int side) => operands[side].Op == Op.Multiply && !neededAlone.Contains(node.Operands[side])
                && varying.Contains(node.Operands[side]) == varying.Contains(node);

            return node.Op switch
            {
                Op.Add when CanFuse(1) => MultiplyAdd(operands[1].Operands[0], operands[1].Operands[1], operands[0]),
                Op.Add when CanFuse(0) => MultiplyAdd(operands[0].Operands[0], operands[0].Operands[1], operands[1]),
                Op.Subtract when CanFuse(1) => MultiplyAdd(-operands[1].Operands[0], operands[1].Operands[1], operands[0]),
                Op.Subtract when CanFuse(0) => MultiplyAdd(operands[0].Operands[0], operands[0].Operands[1], -operands[1]),
                _ => node.With(operands),
            };
        });
    }
}
