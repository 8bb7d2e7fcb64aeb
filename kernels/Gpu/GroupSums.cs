using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Algorithms.ScanReduceOperations;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Sums over a group of threads. All of its threads must call them together.</summary>
internal interface IGroupSums
{
    /// <summary>The sum of all threads' values: a reduction.</summary>
    int Total(int value);

    /// <summary>The sum of the earlier threads' values: an exclusive scan.</summary>
    int Before(int value);
}

/// <summary>Those of ILGPU.Algorithms, which on CUDA are shuffles within each warp.</summary>
internal readonly struct WarpSums : IGroupSums
{
    public const int GroupSize = 256;

    public int Total(int value) => GroupExtensions.AllReduce<int, AddInt32>(value);

    public int Before(int value) => GroupExtensions.ExclusiveScan<int, AddInt32>(value);
}

/// <summary>
/// For OpenCL, where ILGPU.Algorithms calls work-group functions that are optional, and that NVIDIA's driver and PoCL
/// lack. These need only shared memory and barriers.
/// </summary>
internal readonly struct SharedMemorySums : IGroupSums
{
    /// <summary>Small, since every thread reads every value.</summary>
    public const int GroupSize = 64;

    public int Total(int value) => SumOfFirst(Group.DimX, value);

    public int Before(int value) => SumOfFirst(Group.IdxX, value);

    private static int SumOfFirst(int threads, int value)
    {
        var values = SharedMemory.Allocate<int>(GroupSize);
        values[Group.IdxX] = value;
        Group.Barrier();
        var sum = 0;
        for (var thread = 0; thread < threads; thread++)
        {
            sum += values[thread];
        }

        Group.Barrier();
        return sum;
    }
}
