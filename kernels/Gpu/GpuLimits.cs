namespace SweepEngine.Kernels.Gpu;

/// <summary>How much of a device one runner takes at a time. No result depends on these.</summary>
/// <param name="Memory">Bytes of device memory.</param>
/// <param name="LaunchTime">How long a launch should last.</param>
internal sealed record GpuLimits(long Memory, TimeSpan LaunchTime)
{
    /// <summary>Two, so that one's transfers and host work overlap the other's kernels.</summary>
    public const int RunnersPerDevice = 2;

    /// <summary>Bounds the host arrays that a runner copies through.</summary>
    private const long TransferBytes = 64 << 20;

    /// <summary>
    /// The display and other programs keep most of the memory. Each of a runner's three large buffers grows to the most
    /// that any pass wants, and OpenCL refuses one buffer of more than a quarter. Windows resets a card after two seconds.
    /// </summary>
    public static GpuLimits For(long deviceMemory) =>
        new(Math.Min(deviceMemory / 8 / RunnersPerDevice, 512 << 20), TimeSpan.FromMilliseconds(50));

    public int RowsThatFit(int transferredColumns, int slots)
    {
        // The extra column holds the two lists of integers.
        var onDevice = Memory / (sizeof(double) * (transferredColumns + slots + 1L));
        return (int)Math.Max(1, Math.Min(onDevice, TransferBytes / (sizeof(double) * (transferredColumns + 1L))));
    }
}
