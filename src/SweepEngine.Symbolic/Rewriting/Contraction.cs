using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>Fuses a product into the sum or difference that uses it.</summary>
internal static class Contraction
{
    /// <param name="roots">A graph whose subexpressions are already shared.</param>
    /// <param name="state">What a loop changes. A product that depends on none of it is better hoisted than fused.</param>
    public static Sym[] Fuse(IReadOnlyList<Sym> roots, IEnumerable<Sym> state)
    {
        var walk = new Walk(roots);
        var (varying, neededAlone, fused) = (walk.Dependents(state), NeededAlone(walk), new Sym[walk.Count]);
        for (var place = 0; place < fused.Length; place++)
        {
            var operands = walk.OperandsFrom(place, fused);
            bool CanFuse(int side) => operands[side].Op == Op.Multiply && walk.OperandsOf(place)[side] is var product
                && !neededAlone[product] && varying[product] == varying[place];

            fused[place] = walk[place].Op switch
            {
                Op.Add when CanFuse(1) => MultiplyAdd(operands[1].Operands[0], operands[1].Operands[1], operands[0]),
                Op.Add when CanFuse(0) => MultiplyAdd(operands[0].Operands[0], operands[0].Operands[1], operands[1]),
                Op.Subtract when CanFuse(1) => MultiplyAdd(-operands[1].Operands[0], operands[1].Operands[1], operands[0]),
                Op.Subtract when CanFuse(0) => MultiplyAdd(operands[0].Operands[0], operands[0].Operands[1], -operands[1]),
                _ => walk[place].With(operands),
            };
        }

        return walk.RootsFrom(fused);
    }

    /// <summary>A product that has to be computed anyway is not fused: a plain addition runs on other ports.</summary>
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
