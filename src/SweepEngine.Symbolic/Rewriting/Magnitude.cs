using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>How large an expression would be if its terms did not cancel: the scale of its rounding error.</summary>
internal static class Magnitude
{
    public static Sym[] Of(IReadOnlyList<Sym> roots) => Graph.Rewrite(roots, (node, sizes) => node.Op switch
    {
        Op.Add or Op.Subtract => sizes[0] + sizes[1],
        Op.Multiply => Max(sizes[0] * Abs(node.Operands[1]), Abs(node.Operands[0]) * sizes[1]),

        // An infinite divisor makes the product NaN, and Max then gives its second operand.
        Op.Divide when IsDifference(node.Operands[1]) => Max(Abs(node) * sizes[1], sizes[0]) / Abs(node.Operands[1]),
        Op.Divide => sizes[0] / Abs(node.Operands[1]),
        Op.Negate => sizes[0],
        Op.Select => Select(new Cond(node.Operands[0]), sizes[1], sizes[2]),
        _ => node.IsCondition ? node : Abs(node),
    });

    /// <summary>
    /// Whether each root divides by a difference that has cancelled to less than a share of its terms. Only the
    /// branches in force count, and no exponential that has fallen to 0. A pole that no unknown moves is the same
    /// everywhere and attracts no iteration, so such a divisor counts only if its dividend has cancelled too.
    /// </summary>
    public static Cond[] DivideByRounding(IReadOnlyList<Sym> roots, IEnumerable<Sym> unknowns, double share)
    {
        var moving = Graph.Dependents(roots, unknowns);
        Cond IsRounding(Sym dividend, Sym divisor) =>
            HasCancelled(divisor, share) & (moving.Contains(divisor) ? Cond.True : HasCancelled(dividend, share));

        var found = Graph.Rewrite(roots, (node, flags) =>
        {
            var below = Array.ConvertAll(flags, one => new Cond(one));
            var divides = node switch
            {
                { IsCondition: true } => Cond.False,
                { Op: Op.Select } => InBranch(new Cond(node.Operands[0]), below[1], below[2]),
                { Op: Op.Min } => InBranch(node.Operands[0] < node.Operands[1], below[0], below[1]),
                { Op: Op.Max } => InBranch(node.Operands[0] > node.Operands[1], below[0], below[1]),
                { Op: Op.Exp } => below[0] & node > 0,
                { Op: Op.Divide } => Cond.Any(below) | IsRounding(node.Operands[0], node.Operands[1]),
                _ => Cond.Any(below),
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
