using ILGPU;
using ILGPU.Runtime;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Device memory that grows as needed, and a pinned array to copy it from and to without waiting.</summary>
internal sealed class DeviceBuffer<T>(AcceleratorStream stream) : IDisposable
    where T : unmanaged
{
    private MemoryBuffer1D<T, Stride1D.Dense> device = stream.Accelerator.Allocate1D<T>(1);
    private T[] host = [];

    public ArrayView<T> View => device.View.BaseView;

    /// <summary>The array that is copied. Growing it loses what it held.</summary>
    public Span<T> Host(int length)
    {
        if (host.Length < length)
        {
            host = GC.AllocateUninitializedArray<T>(length, pinned: true);
        }

        return host.AsSpan(0, length);
    }

    /// <summary>Makes room on the device. Growing it loses what it held.</summary>
    public void Reserve(int length)
    {
        if (device.Length < length)
        {
            device.Dispose();
            device = stream.Accelerator.Allocate1D<T>(length);
        }
    }

    /// <summary>Starts a copy. The array must be left alone until the stream has been waited for.</summary>
    public void Upload(int length)
    {
        if (length > 0)
        {
            Reserve(length);
            View.SubView(0, length).CopyFromCPUUnsafeAsync(stream, ref host[0], length);
        }
    }

    /// <summary>Copies the start of the device's memory once all earlier work is done, and waits for it.</summary>
    public Span<T> Download(int length)
    {
        var values = Host(length);
        if (length > 0)
        {
            View.SubView(0, length).CopyToCPUUnsafeAsync(stream, ref values[0], length);
        }

        stream.Synchronize();
        return values;
    }

    public void Dispose() => device.Dispose();
}
