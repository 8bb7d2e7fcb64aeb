namespace SweepEngine.Kernels.Arrays;

internal enum RoutineKind
{
    MatrixProduct,
}

/// <summary>The code of every <see cref="LoopRoutine"/>. A device's kernel can make no virtual call.</summary>
internal static class Routines
{
    /// <summary>Does one round, counted from 0, and says whether any of the rows needs another.</summary>
    public static bool Run<T, TMemory>(RoutineKind kind, CallPlaces places, TMemory memory, int round)
        where T : struct, ILanes<T>
        where TMemory : struct, IRowMemory<T>
    {
        return kind == RoutineKind.MatrixProduct && MatrixProduct.Run<T, TMemory>(places, memory, memory, round);
    }
}
