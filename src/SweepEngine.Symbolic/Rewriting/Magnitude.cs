using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>How large an expression would be if its terms did not cancel: the scale of its rounding error.</summary>
internal static class Magnitude
{
    public static Sym[] Of(IReadOnlyList<Sym> roots) => Graph.Rewrite(roots, (node, sizes) => node.Op switch
    {
        Op.Add or Op.Subtract => sizes[0] + sizes[1],
        Op.Multiply => Max(sizes[0] * Abs(node.Operands[1]), Abs(node.Operands[0]) * sizes[1]),
        Op.Divide when IsDifference(node.Operands[1]) => Max(sizes[0], Abs(node) * sizes[1]) / Abs(node.Operands[1]),
        Op.Divide => sizes[0] / Abs(node.Operands[1]),
        Op.Negate => sizes[0],
        Op.Select => Select(new Cond(node.Operands[0]), sizes[1], sizes[2]),
        _ => node.IsCondition ? node : Abs(node),
    });

    /// <summary>
    /// Whether each root divides by a difference that has cancelled to less than a share of its terms. Only the
    /// branches in force count.
    /// </summary>
    public static Cond[] DivideByRounding(IReadOnlyList<Sym> roots, double share)
    {
        var found = Graph.Rewrite(roots, (node, below) =>
        {
            var inOperands = Cond.Any(below.Select(one => new Cond(one)));
            var divides = node switch
            {
                { IsCondition: true } => Cond.False,
                { Op: Op.Select } => InBranch(new Cond(node.Operands[0]), new Cond(below[1]), new Cond(below[2])),
                { Op: Op.Divide } => inOperands | HasCancelled(node.Operands[1], share),
                _ => inOperands,
            };
            return divides.Node;
        });
        return Array.ConvertAll(found, one => new Cond(one));
    }

    private static Cond InBranch(Cond test, Cond whenTrue, Cond whenFalse) => (test & whenTrue) | (!test & whenFalse);

    private static Cond HasCancelled(Sym node, double share) => node.Op switch
    {
        _ when IsDifference(node) => Abs(node) < share * Abs(node.Operands[0]),
        Op.Multiply => Cond.Any(node.Operands.Where(IsDifference).Select(factor => HasCancelled(factor, share))),
        _ => false,
    };

    private static bool IsDifference(Sym node) => node.Op == Op.Subtract
        || (node.Op == Op.Add && node.Operands.Any(term => term is { IsConstant: true, Value: < 0 }));
}
