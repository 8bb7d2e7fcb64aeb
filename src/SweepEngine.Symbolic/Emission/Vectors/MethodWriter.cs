using System.Reflection.Emit;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>Writes one method's moves as IL.</summary>
internal sealed class MethodWriter(VectorInstructions vectors, ILGenerator il, List<Move> moves)
{
    private readonly BaseRegisters bases = new(vectors, il, moves);
    private readonly List<LocalBuilder> locals = [];

    public void Write()
    {
        var isStackEmpty = true;
        for (var index = 0; index < moves.Count; index++)
        {
            if (isStackEmpty)
            {
                bases.Aim(index);
            }

            Write(moves[index]);
            isStackEmpty = moves[index].Kind == MoveKind.Store
                || (moves[index].Kind == MoveKind.PopLocal && moves[index - 1].Instruction is not null);
        }

        il.Emit(OpCodes.Ret);
    }

    private void Write(Move move)
    {
        switch (move.Kind)
        {
            case MoveKind.PushLocal:
                il.Emit(OpCodes.Ldloc, locals[move.Place]);
                break;
            case MoveKind.PopLocal:
                if (move.Place == locals.Count)
                {
                    locals.Add(il.DeclareLocal(vectors.Numbers));
                }

                il.Emit(OpCodes.Stloc, locals[move.Place]);
                break;
            case MoveKind.Load:
                bases.PushAddress(move);
                il.Emit(OpCodes.Ldobj, vectors.Numbers);
                break;
            case MoveKind.Address:
                bases.PushAddress(move);
                break;
            case MoveKind.Store:
                il.Emit(OpCodes.Stobj, vectors.Numbers);
                break;
            case MoveKind.Compute:
                var operation = move.Instruction!.Operation!.Value;
                vectors.Emit(il, operation.Op, operation.Signs);
                break;
            default:
                WriteRarely(move);
                break;
        }
    }

    private void WriteRarely(Move call)
    {
        LocalBuilder[] held = [.. call.Instruction!.Operands.Select(_ => il.DeclareLocal(vectors.Numbers))];
        for (var i = held.Length - 1; i >= 0; i--)
        {
            il.Emit(OpCodes.Stloc, held[i]);
        }

        var test = held[0];
        var argument = held[1];
        var result = held[2];
        var usual = il.DefineLabel();
        il.Emit(OpCodes.Ldloc, test);
        vectors.EmitAny(il);
        il.Emit(OpCodes.Brfalse, usual);

        bases.PushAddress(call);
        il.Emit(OpCodes.Dup);
        il.Emit(OpCodes.Ldloc, argument);
        il.Emit(OpCodes.Stobj, vectors.Numbers);
        il.Emit(OpCodes.Ldc_I4, vectors.Lanes);
        il.Emit(OpCodes.Ldc_I4, RareCalls.Register(call.Instruction.Operation!.Value.Routine!));
        il.Emit(OpCodes.Call, typeof(RareCalls).GetMethod(nameof(RareCalls.Apply))!);
        bases.PushAddress(call);
        il.Emit(OpCodes.Ldobj, vectors.Numbers);
        il.Emit(OpCodes.Stloc, argument);
        for (var turn = 0; turn < held.Length; turn++)
        {
            il.Emit(OpCodes.Ldloc, held[vectors.OperandAt(Op.Select, turn)]);
        }

        vectors.Emit(il, Op.Select, default);
        il.Emit(OpCodes.Stloc, result);

        il.MarkLabel(usual);
        il.Emit(OpCodes.Ldloc, result);
    }
}
