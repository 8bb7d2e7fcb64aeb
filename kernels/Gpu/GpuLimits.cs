using System.Numerics;
using ILGPU.Runtime;

namespace SweepEngine.Kernels.Gpu;

/// <summary>How much of a device one runner takes at a time. No result depends on these.</summary>
/// <param name="Memory">Bytes of device memory that its batches are sized for.</param>
/// <param name="LaunchTime">How long a launch should last.</param>
/// <param name="MostStragglers">Up to this many slow rows go to the processor, which finishes them sooner.</param>
internal sealed record GpuLimits(long Memory, TimeSpan LaunchTime, int MostStragglers = 0)
{
    /// <summary>
    /// One can fill the card while another waits for a count, or for the cores to finish its stragglers.
    /// </summary>
    public const int RunnersPerDevice = 3;

    /// <summary>Small, so that a group of threads fits even when each wants every register it can have.</summary>
    public const int GroupSize = 64;

    /// <summary>The threads that a multiprocessor holds when each has 255 of its 65,536 registers.</summary>
    private const int ThreadsOfAMultiprocessor = 256;

    /// <summary>
    /// A batch fills the device this often, so that most of its work is done before its rows thin out.
    /// </summary>
    private const int WavesInABatch = 32;

    private const int SmallestBatch = 1 << 18, LargestBatch = 1 << 20;

    /// <summary>
    /// A card's thread does some 300 million operations a second and a core's vectors some 20 billion. So a core takes
    /// about this many rows through a loop in the time that a card takes for any number that does not fill it.
    /// </summary>
    private const int StragglersOfACore = 64;

    /// <summary>
    /// Rows are stragglers only if they are at most one in this many, so that the device does the work.
    /// </summary>
    private const int StragglersIn = 16;

    /// <summary>Columns are found by 32-bit places, and a batch may take more than its budget.</summary>
    private const long MostMemory = 4L << 30;

    /// <summary>The rows that keep the device busy in a kernel that needs many registers, as integrations do.</summary>
    public int Width { get; init; } = LaunchPace.FewestThreads;

    /// <summary>The points of a batch, where memory allows.</summary>
    public int BatchSize =>
        Math.Clamp(1 << BitOperations.Log2((uint)(WavesInABatch * Width)), SmallestBatch, LargestBatch);

    /// <summary>
    /// The runners together take a quarter of the free memory, and leave the rest to the display and other programs.
    /// Windows resets a card whose launch lasts two seconds. Without a screen only Ctrl-C waits for a launch to end.
    /// </summary>
    public static GpuLimits For(Device device, long freeMemory, int cores) => new(
        Math.Min(freeMemory / 4 / RunnersPerDevice, MostMemory),
        TimeSpan.FromSeconds(DeviceSearch.MayDriveScreen(device) ? 0.1 : 0.5),
        StragglersOfACore * Math.Min(cores, 32))
    {
        Width = ThreadsOfAMultiprocessor * Math.Max(1, device.NumMultiprocessors),
    };

    public int RowsThatFit(long valuesPerRow) =>
        (int)Math.Clamp(Memory / (sizeof(double) * valuesPerRow), 1, int.MaxValue);

    public bool AreStragglers(int rows, int outOf) => rows <= MostStragglers && rows <= outOf / StragglersIn;
}
