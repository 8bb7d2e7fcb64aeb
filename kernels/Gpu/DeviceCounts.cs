using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// The few numbers that steer the host: the counts of chosen rows, and whether a loop has unfinished rows. They lie
/// side by side on the device, so that one wait brings all of them down.
/// </summary>
internal sealed class DeviceCounts
{
    private const int MostPending = 63;

    private readonly GpuDevice device;
    private readonly DeviceMemory memory;
    private readonly Column column;
    private readonly double[] received;
    private readonly List<Entry> pending = [];

    public DeviceCounts(GpuDevice device, DeviceMemory memory)
    {
        this.device = device;
        this.memory = memory;
        column = memory.Rent(1 + MostPending);
        received = memory.Host.Allocate<double>(1 + MostPending);
    }

    /// <summary>Where a loop's unfinished rows write the number of their round.</summary>
    public int SignalPlace => DeviceColumn.Place(column);

    /// <summary>That number, as of the last <see cref="Fetch"/>.</summary>
    public double Signal => received[0];

    /// <summary>
    /// Room for a count that a kernel is about to write. It may fetch the earlier ones to make that room.
    /// </summary>
    public Entry Reserve()
    {
        if (pending.Count == MostPending)
        {
            Fetch();
        }

        pending.Add(new Entry(this, SignalPlace + 1 + pending.Count));
        return pending[^1];
    }

    /// <summary>Waits for all queued work, and gives every pending count its value.</summary>
    public void Fetch() => device.Try("counting rows", () =>
    {
        memory.Receive(column, received, 1 + pending.Count);
        memory.Wait();
        for (var i = 0; i < pending.Count; i++)
        {
            pending[i].Value = (int)received[1 + i];
        }

        pending.Clear();
    });

    internal sealed class Entry(DeviceCounts counts, int place) : PendingCount
    {
        public int Place => place;

        public override void Wait()
        {
            if (Value is null)
            {
                counts.Fetch();
            }
        }
    }
}
