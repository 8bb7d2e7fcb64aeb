using SweepEngine.Symbolic.Functions;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>Reduces a graph to the operations that the emitters know.</summary>
internal static class Lowering
{
    /// <summary>Expands the elementary functions, then folds the knowns, which by now can change no rounding.</summary>
    public static Sym[] Lower(IReadOnlyList<Sym> roots, Target target)
    {
        var expanded = Graph.Rewrite(roots, (node, operands) => Expand(node, operands, target));
        return Interner.Share(Graph.Rewrite(expanded, (node, operands) => node.Op == Op.Known ? node.Value : node.With(operands)));
    }

    private static Sym Expand(Sym node, Sym[] operands, Target target) => node.Op switch
    {
        Op.Exp => Exponential.Exp(operands[0], target),
        Op.BoundedExp => Exponential.BoundedExp(operands[0], target),
        _ => node.With(operands),
    };
}
