using SweepEngine.Kernels.Arrays;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Calls;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// Forward and back substitution, whose operands are the result of a factorisation and a right side. Its own result
/// begins with the solution. That factorisation must hand on the slopes of the matrix's entries as its own.
/// </summary>
/// <param name="kind">Whose code it is.</param>
/// <param name="indices">Those of the factorisation.</param>
/// <param name="entries">The matrix.</param>
/// <param name="length">The size, and any room to work in.</param>
/// <param name="roundCost">See <see cref="LoopRoutine.RoundCost"/>.</param>
internal sealed class Substitution(
    RoutineKind kind, int[] indices, List<JacobianEntry> entries, int length, int roundCost) : LoopRoutine
{
    public override RoutineKind Kind => kind;

    public override int[] Indices => indices;

    public override int Length => length;

    public override int RoundCost => roundCost;

    public Sym[] Solve(Sym factors, Sym[] rightSide) =>
        SymArray.Unpack(Call(factors, SymArray.Pack(rightSide)), 0, rightSide.Length);

    /// <summary>From A x = b, A dx = db - dA x, which the same factors solve.</summary>
    public override Sym[] Slopes(Sym call, Sym[][] slopes)
    {
        Sym[] rightSide = [.. slopes[1]];
        var solution = SymArray.Unpack(call, 0, rightSide.Length);
        foreach (var (entry, slope) in entries.Zip(slopes[0]))
        {
            rightSide[entry.Row] -= slope * solution[entry.Column];
        }

        return Solve(call.Operands[0], rightSide);
    }
}
