using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Switching;

/// <summary>Says which operations of a model have to be located along an orbit.</summary>
internal static class SwitchFinder
{
    private const string KnotName = "knot";

    /// <summary>A number to compare with where the pieces of a curve meet smoothly, so that there is nothing to locate.</summary>
    public static Sym Knot(double value) => new(Op.Constant, [], value, KnotName);

    /// <summary>
    /// The comparisons and floors that move with the variables, and two kinds of kink: those within what is located, and
    /// windows. Error control meets the other kinks by itself.
    /// </summary>
    /// <param name="roots">Expressions as they were written.</param>
    /// <param name="variables">What moves along an orbit.</param>
    /// <param name="positive">The variables that can never reach 0 from above.</param>
    public static HashSet<Sym> Find(Sym[] roots, Sym[] variables, IEnumerable<Sym> positive)
    {
        var moving = Graph.Dependents(roots, variables);
        var order = Graph.Order(roots).FindAll(moving.Contains);
        HashSet<Sym> signed = [.. positive], turning = [], ignored = [], located = [], within = [];
        foreach (var node in order.Where(node => node.Operands.Length > 0))
        {
            Sym a = node.Operands[0], b = node.Operands[^1];
            var bothMove = moving.Contains(a) && moving.Contains(b);
            Mark(signed, node, node.Op is Op.Add or Op.Multiply && signed.Contains(a) && signed.Contains(b));
            Mark(turning, node, Array.Exists(node.Operands, turning.Contains) || node.Op is Op.Abs or Op.Sin or Op.Cos
                || (node.Op is Op.Multiply or Op.Min or Op.Max && bothMove));
            Mark(ignored, a, IsInequality(node) || IsRoundingOfRemainder(node));
            Mark(ignored, b, IsInequality(node));
            Mark(ignored, node, (a.IsZero && signed.Contains(b)) || (b.IsZero && signed.Contains(a)) || IsAtKnot(node));
        }

        foreach (var node in Enumerable.Reverse(order))
        {
            // Beside a flat branch, the stages of a step can all miss one that comes and goes.
            var isWindow = node.Op is Op.Min or Op.Max && !node.Operands.All(moving.Contains)
                && node.Operands.Any(turning.Contains);
            var isKink = node.Op is Op.Min or Op.Max or Op.Abs;
            Mark(located, node, !ignored.Contains(node) && (IsJump(node) || isWindow || (isKink && within.Contains(node))));
            if (located.Contains(node) || within.Contains(node))
            {
                within.UnionWith(node.Operands);
            }
        }

        return located;
    }

    public static bool IsJump(Sym node) => node.Op is Op.Less or Op.LessOrEqual or Op.Floor;

    public static bool IsAtKnot(Sym node) => node.Operands.Any(operand => operand.IsConstant && operand.Name == KnotName);

    /// <summary>
    /// The choice by which <c>mod</c> keeps its sign under rounding. With its floor frozen, it must not be made.
    /// </summary>
    public static bool IsRoundingOfRemainder(Sym node) =>
        node is { Op: Op.Select, Operands: [{ Op: Op.Less } test, { Op: Op.Add } raised, { Op: Op.Subtract } rest] }
        && raised.Operands[0] == rest && test.Operands[1].IsZero
        && (test.Operands[0] == rest || test.Operands[0].Operands.Contains(rest))
        && rest.Operands[1].Operands.Append(rest.Operands[1]).Any(part => part.Op == Op.Floor);

    /// <summary>a &lt; b or b &lt; a, which is the same on both sides.</summary>
    private static bool IsInequality(Sym node) =>
        node is { Op: Op.Or, Operands: [{ Op: Op.Less } one, { Op: Op.Less } other] }
        && one.Operands[0] == other.Operands[1] && one.Operands[1] == other.Operands[0];

    private static void Mark(HashSet<Sym> set, Sym node, bool belongs)
    {
        if (belongs)
        {
            set.Add(node);
        }
    }
}
