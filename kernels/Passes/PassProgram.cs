using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Kernels.Passes;

/// <summary>
/// A pass made ready for an emitter: products fused, functions expanded, subexpressions shared, unused state dropped,
/// and whatever the loop does not change hoisted into the start.
/// </summary>
internal sealed class PassProgram
{
    public PassProgram(Pass pass, Target target)
    {
        Pass = pass;
        var state = NeededState(pass);
        Sym[] variables = [.. state.Select(variable => variable.Value)];
        Sym[] roots = [.. state.Select(v => v.Start), .. state.Select(v => v.Next), pass.Done.Node, .. pass.Outputs];
        roots = Interner.Share(roots);
        roots = Contraction.Fuse(roots, Graph.Dependents(roots, variables));
        roots = Lowering.Lower(roots, target with { Precision = pass.Precision });

        var count = state.Length;
        var hoisted = Invariants(roots[count..(2 * count + 1)], variables);
        Sym[] invariants = [.. hoisted.Select(_ => Sym.Variable("invariant"))];
        var body = Graph.Substitute(roots[count..], hoisted, invariants);
        Slots = [.. variables, .. invariants];
        Start = [.. roots[..count], .. hoisted];
        Step = body[..count];
        Done = new Cond(body[count]);
        Finish = body[(count + 1)..];
    }

    public Pass Pass { get; }

    /// <summary>The variables kept for each point: first the state, then the invariants.</summary>
    public Sym[] Slots { get; }

    /// <summary>The first value of each slot, from the inputs.</summary>
    public Sym[] Start { get; }

    /// <summary>The next value of each state slot, from the slots.</summary>
    public Sym[] Step { get; }

    /// <summary>From the slots.</summary>
    public Cond Done { get; }

    /// <summary>The outputs, from the slots and the inputs.</summary>
    public Sym[] Finish { get; }

    private static LoopVariable[] NeededState(Pass pass)
    {
        var used = new HashSet<Sym>(Graph.Order([pass.Done.Node, .. pass.Outputs]));
        var needed = new HashSet<LoopVariable>();
        while (pass.State.Where(variable => used.Contains(variable.Value) && needed.Add(variable)).ToArray() is [_, ..] added)
        {
            used.UnionWith(Graph.Order(added.Select(variable => variable.Next)));
        }

        return [.. pass.State.Where(needed.Contains)];
    }

    /// <summary>The numbers that the loop reads and never changes. Conditions are cheaper to recompute than to store.</summary>
    private static Sym[] Invariants(Sym[] loop, Sym[] state)
    {
        var inLoop = Graph.Dependents(loop, state);
        var read = new HashSet<Sym>(loop);
        var invariants = new List<Sym>();
        var order = Graph.Order(loop);
        for (var i = order.Count - 1; i >= 0; i--)
        {
            var node = order[i];
            if (!read.Contains(node) || node.IsConstant)
            {
                continue;
            }

            if (inLoop.Contains(node) || node.IsCondition)
            {
                read.UnionWith(node.Operands);
            }
            else
            {
                invariants.Add(node);
            }
        }

        return [.. invariants];
    }
}
