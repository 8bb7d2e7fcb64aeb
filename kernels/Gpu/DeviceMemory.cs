using ILGPU;
using ILGPU.Runtime;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>A stretch of a <see cref="DeviceMemory"/>.</summary>
internal sealed class DeviceColumn(int place, int capacity) : Column(capacity)
{
    /// <summary>Where a column starts, or -1 for none.</summary>
    public static int Place(Column? column) => column is null ? -1 : ((DeviceColumn)column).Start;

    private int Start => place;
}

/// <summary>
/// All of a runner's columns in one buffer that grows, since a kernel takes a fixed number of buffers. A launch finds
/// its columns in a table. Work on one stream runs in order, so a column may be returned while its launch is queued.
/// </summary>
internal sealed class DeviceMemory : IDisposable
{
    private const int FirstLength = 1 << 16;

    /// <summary>
    /// Columns start at multiples of this, so that a group of threads reads whole lines of the cache.
    /// </summary>
    private const int Alignment = 64;

    /// <summary>A study that needs more values than this is not small, and gets the whole budget at once.</summary>
    private const int Modest = 1 << 20;

    private readonly AcceleratorStream stream;
    private readonly long budget;
    private readonly DeviceUsage usage;
    private readonly FreeStretches free = new();
    private MemoryBuffer1D<double, Stride1D.Dense> buffer;
    private double[] outgoing = [];
    private int outgoingRoom;
    private int sent;

    /// <param name="stream">The runner's.</param>
    /// <param name="budget">How many values batches are sized for. More may be taken if they need it.</param>
    /// <param name="usage">Counts the waits.</param>
    public DeviceMemory(AcceleratorStream stream, long budget, DeviceUsage usage)
    {
        this.stream = stream;
        this.budget = budget;
        this.usage = usage;
        Host = new PageLocks(stream.Accelerator);
        Table = new ColumnTable(stream, Host);
        buffer = stream.Accelerator.Allocate1D<double>(FirstLength);
    }

    public PageLocks Host { get; }

    public ArrayView<double> Values => buffer.View.BaseView;

    public ColumnTable Table { get; }

    /// <summary>The values that the budget still has room for. A full batch may take an eighth more.</summary>
    public long Spare => Math.Max(budget - free.Used, budget / 8);

    public Column Rent(int length)
    {
        var capacity = Math.Max(1, (int)((length + (Alignment - 1L)) / Alignment)) * Alignment;
        var used = free.Used;
        var start = free.Take(capacity);
        if (free.Used > buffer.Length)
        {
            try
            {
                Grow(free.Used, used);
            }
            catch
            {
                free.Give(start, capacity);
                throw;
            }
        }

        return new DeviceColumn((int)start, capacity);
    }

    public void Return(Column column) => free.Give(DeviceColumn.Place(column), column.Capacity);

    /// <summary>Queues a copy to the device. The values may change as soon as this returns.</summary>
    public void Send(Column column, ReadOnlySpan<double> values)
    {
        if (sent + values.Length > outgoingRoom)
        {
            Wait();
            if (values.Length > outgoingRoom)
            {
                outgoingRoom = Math.Max(2 * values.Length, FirstLength);
                outgoing = Host.Allocate<double>(outgoingRoom);
            }
        }

        values.CopyTo(outgoing.AsSpan(sent));
        View(column, values.Length).CopyFromCPUUnsafeAsync(stream, ref outgoing[sent], values.Length);
        sent += values.Length;
    }

    /// <summary>Queues a copy into an array from <see cref="Host"/>. It is there after <see cref="Wait"/>.</summary>
    public void Receive(Column column, double[] pinned, int count) =>
        View(column, count).CopyToCPUUnsafeAsync(stream, ref pinned[0], count);

    /// <summary>Waits for all queued work.</summary>
    public void Wait()
    {
        usage.CountWait();
        stream.Synchronize();
        sent = 0;
    }

    public void Dispose() => GpuDevice.Release(buffer, Table, Host);

    private ArrayView<double> View(Column column, int count) => Values.SubView(DeviceColumn.Place(column), count);

    /// <summary>Growing copies everything, and needs room for both buffers meanwhile, so it is done seldom.</summary>
    private void Grow(long needed, long used)
    {
        if (needed > int.MaxValue)
        {
            throw new InsufficientMemoryException("it ran out of memory");
        }

        var least = Math.Min(needed + needed / 4, int.MaxValue);
        try
        {
            var ample = needed > Modest ? budget : Math.Min(budget, Modest);
            MoveTo(Math.Clamp(ample, least, int.MaxValue), used);
        }
        catch (AcceleratorException)
        {
            // Other programs may hold much of the memory.
            MoveTo(least, used);
        }
    }

    private void MoveTo(long length, long used)
    {
        var larger = stream.Accelerator.Allocate1D<double>(length);
        var spent = larger;
        try
        {
            // OpenCL may find that it has no room only when the buffer is first used.
            var kept = Math.Max(1, used);
            Values.SubView(0, kept).CopyTo(stream, larger.View.BaseView.SubView(0, kept));
            stream.Synchronize();
            spent = buffer;
            buffer = larger;
        }
        finally
        {
            GpuDevice.Release(spent);
        }
    }
}
