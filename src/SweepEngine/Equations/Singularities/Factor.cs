using SweepEngine.Symbolic;

namespace SweepEngine.Equations.Singularities;

/// <summary>One of the things that a product multiplies or divides by.</summary>
internal sealed record Factor(Sym Node, bool Divides)
{
    /// <summary>Products are opened this deep, since repeated squaring doubles their factors at each level.</summary>
    private const int MostLevels = 8;

    /// <summary>The factors of a node. One that is no product is its own only factor.</summary>
    /// <param name="product">The node.</param>
    /// <param name="staysWhole">Whether a product within it is to count as one factor.</param>
    public static List<Factor> Of(Sym product, Predicate<Sym> staysWhole)
    {
        List<Factor> factors = [];
        void Open(Sym node, bool divides, int level)
        {
            if (node.Op is not (Op.Multiply or Op.Divide or Op.Negate) || level == MostLevels || staysWhole(node))
            {
                factors.Add(new Factor(node, divides));
                return;
            }

            Open(node.Operands[0], divides, level + 1);
            Open(node.Op == Op.Negate ? -1 : node.Operands[1], divides ^ (node.Op == Op.Divide), level + 1);
        }

        Open(product, divides: false, level: 0);
        return factors;
    }

    public static Sym Product(IEnumerable<Factor> factors) => factors
        .OrderBy(factor => factor.Divides)
        .Aggregate(Sym.One, (product, factor) => factor.Divides ? product / factor.Node : product * factor.Node);
}
