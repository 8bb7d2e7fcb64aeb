using System.Reflection.Emit;

namespace SweepEngine.Symbolic.Emission;

/// <summary>
/// Writes a lowered graph as IL that works on one point: a call for each operation, with values in locals.
/// </summary>
/// <param name="il">The method being written.</param>
/// <param name="number">The type of the numbers.</param>
/// <param name="carryOut">Writes IL that replaces the operands on the stack by an operation's result.</param>
internal sealed class ScalarEmitter(ILGenerator il, Type number, Action<Op> carryOut)
{
    private readonly Stack<LocalBuilder> freeNumbers = [];
    private readonly Stack<LocalBuilder> freeConditions = [];

    /// <summary>Computes all the roots, and only then stores them, so a store may overwrite a variable.</summary>
    /// <param name="roots">The values wanted.</param>
    /// <param name="load">Writes IL that pushes a variable.</param>
    /// <param name="store">
    /// Writes IL that disposes of the root at a position, calling the given action to push it.
    /// </param>
    public void Emit(IReadOnlyList<Sym> roots, Action<Sym> load, Action<int, Action> store)
    {
        roots = Graph.Rewrite(roots, ExtremesAsSelects);
        var order = Graph.Order([.. new ScalarListing(roots).Operations, .. roots]);
        var usesLeft = order.SelectMany(node => node.Operands).Concat(roots).CountBy(node => node).ToDictionary();
        var locals = new Dictionary<Sym, LocalBuilder>();
        foreach (var node in order.Where(node => node.Op is not (Op.Constant or Op.True or Op.False)))
        {
            var type = node.IsCondition ? typeof(bool) : number;
            var result = Free(node).TryPop(out var local) ? local : il.DeclareLocal(type);
            if (node.Op == Op.Variable)
            {
                load(node);
                il.Emit(OpCodes.Stloc, result);
            }
            else
            {
                Compute(node, locals, result);
            }

            locals[node] = result;
            foreach (var operand in node.Operands)
            {
                if (--usesLeft[operand] == 0 && locals.Remove(operand, out var dead))
                {
                    Free(operand).Push(dead);
                }
            }
        }

        foreach (var (position, root) in roots.Index())
        {
            store(position, () => Push(root, locals));
        }
    }

    /// <summary>
    /// A GPU's own minimum and maximum treat NaN differently from <see cref="Op.Min"/> and <see cref="Op.Max"/>.
    /// </summary>
    private static Sym ExtremesAsSelects(Sym node, Sym[] operands) => (node.Op, operands) switch
    {
        (Op.Min, [var a, var b]) => SymMath.Select(a < b, a, b),
        (Op.Max, [var a, var b]) => SymMath.Select(a > b, a, b),
        _ => node.With(operands),
    };

    private Stack<LocalBuilder> Free(Sym node) => node.IsCondition ? freeConditions : freeNumbers;

    private void Compute(Sym node, Dictionary<Sym, LocalBuilder> locals, LocalBuilder result)
    {
        if (node.Routine is not { } routine)
        {
            Array.ForEach(node.Operands, operand => Push(operand, locals));
            carryOut(node.Op);
            il.Emit(OpCodes.Stloc, result);
            return;
        }

        // The routine is written in place, behind a branch: a call would make a GPU save its registers to memory.
        var end = il.DefineLabel();
        Push(node.Operands[2], locals);
        il.Emit(OpCodes.Stloc, result);
        Push(node.Operands[0], locals);
        il.Emit(OpCodes.Brfalse, end);
        Emit([routine.Result], _ => Push(node.Operands[1], locals), (_, push) => push());
        il.Emit(OpCodes.Stloc, result);
        il.MarkLabel(end);
    }

    private void Push(Sym node, Dictionary<Sym, LocalBuilder> locals)
    {
        if (locals.TryGetValue(node, out var local))
        {
            il.Emit(OpCodes.Ldloc, local);
        }
        else if (node.IsCondition)
        {
            il.Emit(OpCodes.Ldc_I4, (int)node.Value);
        }
        else if (number == typeof(float))
        {
            il.Emit(OpCodes.Ldc_R4, (float)node.Value);
        }
        else
        {
            il.Emit(OpCodes.Ldc_R8, node.Value);
        }
    }
}
