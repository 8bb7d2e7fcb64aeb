using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Makes the host arrays that a device copies to and from. Unless their pages are locked, CUDA copies through a buffer
/// of its own, at half the speed and with the calling thread spinning. OpenCL has no way to lock memory that it did not
/// make.
/// </summary>
internal sealed class PageLocks(Accelerator accelerator) : IDisposable
{
    /// <summary>
    /// Left unlocked at the end of each array, since two locks must not share a page. ARM's may be this large.
    /// </summary>
    private const int PageBytes = 1 << 16;

    private readonly List<(Array Array, IDisposable Lock)> held = [];

    /// <summary>
    /// An array that never moves, of which only the first <paramref name="length"/> values may be copied.
    /// </summary>
    public unsafe T[] Allocate<T>(int length)
        where T : unmanaged
    {
        if (accelerator is not CudaAccelerator)
        {
            return GC.AllocateUninitializedArray<T>(length, pinned: true);
        }

        var array = GC.AllocateUninitializedArray<T>(length + PageBytes / sizeof(T), pinned: true);
        using var binding = accelerator.BindScoped();
        try
        {
            fixed (T* start = array)
            {
                held.Add((array, accelerator.CreatePageLockFromPinned<T>((nint)start, length)));
            }
        }
        catch (CudaException)
        {
            // The system limits how much may be locked. Copies still work.
        }

        return array;
    }

    public void Dispose() => GpuDevice.Release([.. held.Select(entry => entry.Lock)]);
}
