using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Arrays;
using SweepEngine.Kernels.LinearAlgebra;

namespace SweepEngine.Kernels.Cpu;

/// <summary>Runs a <see cref="LoopRoutine"/> on the vectors of a frame.</summary>
internal static unsafe class VectorRoutines
{
    /// <param name="call">The routine and its slots.</param>
    /// <param name="frame">The first slot.</param>
    /// <param name="vectorBytes">The width of a vector.</param>
    /// <param name="slotVectors">How many a slot holds.</param>
    /// <param name="count">How many of them have rows.</param>
    public static void Run(RoutineCall call, byte* frame, int vectorBytes, int slotVectors, int count)
    {
        if (vectorBytes == sizeof(Lanes512))
        {
            Run(call, (Lanes512*)frame, slotVectors, count);
        }
        else if (vectorBytes == sizeof(Lanes256))
        {
            Run(call, (Lanes256*)frame, slotVectors, count);
        }
        else
        {
            Run(call, (Lanes128*)frame, slotVectors, count);
        }
    }

    private static void Run<T>(RoutineCall call, T* frame, int slotVectors, int count)
        where T : unmanaged, ILanes<T>
    {
        var kind = call.Routine.Kind;
        var together = kind == RoutineKind.MatrixProduct ? 2 : 1;
        fixed (double* numbers = call.Routine.Numbers)
        fixed (int* indices = call.Routine.Indices)
        {
            for (var vector = 0; vector < count; vector += together)
            {
                var first = new Memory<T>(frame + vector, slotVectors, numbers, indices);
                var second = new Memory<T>(frame + Math.Min(vector + 1, count - 1), slotVectors, numbers, indices);
                var round = 0;
                while (together == 2
                    ? MatrixProduct.Run<T, Memory<T>>(call.Places, first, second, round)
                    : Routines.Run<T, Memory<T>>(kind, call.Places, first, round))
                {
                    round++;
                }
            }
        }
    }

    private readonly struct Memory<T>(T* first, int stride, double* numbers, int* indices) : IRowMemory<T>
        where T : unmanaged
    {
        private readonly nint slotBytes = stride * sizeof(T);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Load(int slot) => *(T*)((byte*)first + slot * slotBytes);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(int slot, T value) => *(T*)((byte*)first + slot * slotBytes) = value;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Number(long position) => numbers[position];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Index(int position) => indices[position];
    }
}
