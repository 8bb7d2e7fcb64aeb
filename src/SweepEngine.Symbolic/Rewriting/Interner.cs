namespace SweepEngine.Symbolic.Rewriting;

/// <summary>Shares subexpressions: nodes that compute the same thing from the same operands become one node.</summary>
internal sealed class Interner : IEqualityComparer<Sym>
{
    private Interner()
    {
    }

    public static Sym[] Share(IReadOnlyList<Sym> roots)
    {
        var distinct = new HashSet<Sym>(new Interner());
        return Graph.Rewrite(roots, (node, operands) =>
        {
            var rebuilt = node.With(operands);
            if (distinct.TryGetValue(rebuilt, out var first))
            {
                return first;
            }

            distinct.Add(rebuilt);
            return rebuilt;
        });
    }

    public bool Equals(Sym? x, Sym? y)
    {
        if (x is null || y is null || x.Op == Op.Variable)
        {
            return x == y;
        }

        return x.Op == y.Op && x.Routine == y.Routine
            && BitConverter.DoubleToInt64Bits(x.Value) == BitConverter.DoubleToInt64Bits(y.Value)
            && (SameOperands(x, y) || (Commutes(x.Op) && x.Operands[0] == y.Operands[1] && x.Operands[1] == y.Operands[0]));
    }

    public int GetHashCode(Sym node)
    {
        var hash = node.Op == Op.Variable ? node.GetHashCode() : (int)node.Op * 7919 + node.Value.GetHashCode();
        foreach (var operand in node.Operands)
        {
            hash += operand.GetHashCode();
        }

        return hash;
    }

    private static bool SameOperands(Sym x, Sym y)
    {
        for (var i = 0; i < x.Operands.Length; i++)
        {
            if (x.Operands[i] != y.Operands[i])
            {
                return false;
            }
        }

        return true;
    }

    private static bool Commutes(Op op) => op is Op.Add or Op.Multiply or Op.Equal or Op.And or Op.Or;
}
