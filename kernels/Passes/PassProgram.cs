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
        roots = Contraction.Fuse(roots, variables);
        roots = Lowering.Lower(roots, target with { Precision = pass.Precision, Tolerance = pass.Tolerance });

        var count = state.Length;
        var walk = new Walk(roots[count..]);
        var hoisted = Invariants(walk, count + 1, variables);
        Sym[] invariants = [.. hoisted.Select(_ => Sym.Variable("invariant"))];
        var body = hoisted.Length == 0 ? roots[count..] : walk.Substitute(hoisted, invariants);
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
        var state = pass.State;
        if (state.Length == 0)
        {
            return [];
        }

        var walk = new Walk(
            [.. state.Select(v => v.Value), .. state.Select(v => v.Next), pass.Done.Node, .. pass.Outputs]);
        var isNeeded = new bool[walk.Count];
        var pending = new Stack<int>(walk.Roots[(2 * state.Length)..]);
        while (pending.TryPop(out var place))
        {
            if (!isNeeded[place])
            {
                // The variables came first, so a variable's place is its index.
                isNeeded[place] = true;
                var needs = place < state.Length ? walk.Roots.AsSpan(state.Length + place, 1) : walk.OperandsOf(place);
                foreach (var next in needs)
                {
                    pending.Push(next);
                }
            }
        }

        return [.. state.Where((_, index) => isNeeded[index])];
    }

    /// <summary>
    /// The numbers that the loop reads and never changes. Conditions are cheaper to recompute than to store.
    /// </summary>
    private static Sym[] Invariants(Walk walk, int loopRoots, Sym[] state)
    {
        var inLoop = walk.Dependents(state);
        var isRead = new bool[walk.Count];
        foreach (var root in walk.Roots.AsSpan(0, loopRoots))
        {
            isRead[root] = true;
        }

        var invariants = new List<Sym>();
        for (var place = walk.Count - 1; place >= 0; place--)
        {
            if (!isRead[place] || walk[place].IsConstant)
            {
                continue;
            }

            if (!inLoop[place] && !walk[place].IsCondition)
            {
                invariants.Add(walk[place]);
                continue;
            }

            foreach (var operand in walk.OperandsOf(place))
            {
                isRead[operand] = true;
            }
        }

        return [.. invariants];
    }
}
