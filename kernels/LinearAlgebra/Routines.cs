using SweepEngine.Kernels.Arrays;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>The code of every <see cref="LoopRoutine"/>. A device's kernel can make no virtual call.</summary>
internal static class Routines
{
    /// <summary>Does one round, counted from 0, and says whether any of the rows needs another.</summary>
    public static bool Run<T, TMemory>(RoutineKind kind, CallPlaces places, TMemory memory, int round)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        return kind switch
        {
            RoutineKind.MatrixProduct => MatrixProduct.Run<T, TMemory>(places, memory, memory, round),
            RoutineKind.DenseLu => DenseLu.Factor<T, TMemory>(places, memory, round),
            RoutineKind.DenseSolve => DenseLu.Solve<T, TMemory>(places, memory),
            RoutineKind.SparseLu => SparseLu.Factor<T, TMemory>(places, memory, round),
            RoutineKind.SparseSolve => SparseLu.Solve<T, TMemory>(places, memory, round),
            RoutineKind.Eigenvalues => EigenvalueRoutine.Run<T, TMemory>(places, memory, round),
            _ => false,
        };
    }
}
