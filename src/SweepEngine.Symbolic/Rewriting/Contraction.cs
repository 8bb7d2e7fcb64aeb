using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>Floating-point contraction: makes a fused multiply-add of a product and the sum that uses it.</summary>
internal static class Contraction
{
    /// <param name="roots">A graph whose subexpressions are already shared.</param>
    /// <param name="state">
    /// What a loop changes. A product that depends on none of it is better hoisted than fused.
    /// </param>
    public static Sym[] Fuse(IReadOnlyList<Sym> roots, IEnumerable<Sym> state)
    {
        var walk = new Walk(roots);
        var varying = walk.Dependents(state);
        var neededAlone = NeededAlone(walk);
        var fused = new Sym[walk.Count];
        for (var place = 0; place < fused.Length; place++)
        {
            var operands = walk.OperandsFrom(place, fused);
            Sym Factor(int side, int which) => operands[side].Operands[which];
            bool CanFuse(int side)
            {
                var product = walk.OperandsOf(place)[side];
                return operands[side].Op == Op.Multiply && !neededAlone[product] && varying[product] == varying[place];
            }

            fused[place] = walk[place].Op switch
            {
                Op.Add when CanFuse(1) => MultiplyAdd(Factor(1, 0), Factor(1, 1), operands[0]),
                Op.Add when CanFuse(0) => MultiplyAdd(Factor(0, 0), Factor(0, 1), operands[1]),
                Op.Subtract when CanFuse(1) => MultiplyAdd(-Factor(1, 0), Factor(1, 1), operands[0]),
                Op.Subtract when CanFuse(0) => MultiplyAdd(Factor(0, 0), Factor(0, 1), -operands[1]),
                _ => walk[place].With(operands),
            };
        }

        return walk.RootsFrom(fused);
    }

    /// <summary>
    /// The values that something other than a sum needs. Such a product has to be computed anyway, so it is not fused:
    /// a plain addition leaves the multipliers free.
    /// </summary>
    private static bool[] NeededAlone(Walk walk)
    {
        var needed = new bool[walk.Count];
        foreach (var root in walk.Roots)
        {
            needed[root] = true;
        }

        for (var place = 0; place < needed.Length; place++)
        {
            foreach (var operand in walk.OperandsOf(place))
            {
                needed[operand] |= walk[place].Op is not (Op.Add or Op.Subtract);
            }
        }

        return needed;
    }
}
