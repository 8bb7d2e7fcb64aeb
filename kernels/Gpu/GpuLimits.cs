namespace SweepEngine.Kernels.Gpu;

/// <summary>How much of a device one runner takes at a time. No result depends on these.</summary>
/// <param name="Memory">Bytes of device memory that its batches are sized for.</param>
/// <param name="LaunchTime">How long a launch should last.</param>
/// <param name="MostStragglers">Up to this many slow rows go to the processor, where a row runs many times as fast.</param>
internal sealed record GpuLimits(long Memory, TimeSpan LaunchTime, int MostStragglers = 0)
{
    /// <summary>Two, so that one's transfers and host work overlap the other's kernels.</summary>
    public const int RunnersPerDevice = 2;

    /// <summary>Small, so that a group of threads fits even when each wants every register it can have.</summary>
    public const int GroupSize = 64;

    /// <summary>
    /// Rows are stragglers only if they are at most one in this many, so that the device does the work. Those that would
    /// fill more than one of its groups of threads must be rarer still.
    /// </summary>
    private const int StragglersIn = 128, ManyStragglersIn = 512;

    /// <summary>
    /// The display and other programs keep most of the memory, and OpenCL refuses one buffer of more than a quarter.
    /// Windows resets a card after two seconds.
    /// </summary>
    public static GpuLimits For(long deviceMemory) =>
        new(Math.Min(deviceMemory / 8 / RunnersPerDevice, 1 << 30), TimeSpan.FromMilliseconds(100), MostStragglers: 256);

    public int RowsThatFit(long valuesPerRow) => (int)Math.Clamp(Memory / (sizeof(double) * valuesPerRow), 1, int.MaxValue);

    public bool AreStragglers(int rows, int outOf) =>
        rows <= MostStragglers && rows <= outOf / (rows <= GroupSize ? StragglersIn : ManyStragglersIn);
}
