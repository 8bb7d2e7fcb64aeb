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
/// All of a runner's columns in one buffer that grows, since a kernel takes a fixed number of buffers. A launch finds its
/// columns in a table. Work on one stream runs in order, so a column may be returned while its launch is still queued.
/// </summary>
internal sealed class DeviceMemory : IDisposable
{
    private const int FirstLength = 1 << 16;
    private const int TableLength = 1 << 18;

    private readonly AcceleratorStream stream;
    private readonly ColumnPool<DeviceColumn> pool;
    private readonly MemoryBuffer1D<int, Stride1D.Dense> table;
    private readonly int[] entries;
    private MemoryBuffer1D<double, Stride1D.Dense> buffer;
    private double[] outgoing = [];
    private int outgoingRoom;
    private int used;
    private int entered;
    private int sent;

    public DeviceMemory(AcceleratorStream stream)
    {
        this.stream = stream;
        pool = new(Allocate);
        Host = new PageLocks(stream.Accelerator);
        entries = Host.Allocate<int>(TableLength);
        table = stream.Accelerator.Allocate1D<int>(TableLength);
        buffer = stream.Accelerator.Allocate1D<double>(FirstLength);
    }

    public PageLocks Host { get; }

    public ArrayView<double> Values => buffer.View.BaseView;

    public ArrayView<int> Table => table.View.BaseView;

    public Column Rent(int length) => pool.Rent(length);

    public void Return(Column column) => pool.Return((DeviceColumn)column, column.Capacity);

    /// <summary>Lists columns in the table, and gives the first one's entry.</summary>
    public int Enter(params ReadOnlySpan<Column> columns)
    {
        if (entered + columns.Length > TableLength)
        {
            Wait();
        }

        var first = entered;
        foreach (var column in columns)
        {
            entries[entered++] = DeviceColumn.Place(column);
        }

        if (columns.Length > 0)
        {
            Table.SubView(first, columns.Length).CopyFromCPUUnsafeAsync(stream, ref entries[first], columns.Length);
        }

        return first;
    }

    /// <summary>Queues a copy to the device. The values may change as soon as this returns.</summary>
    public void Send(Column column, ReadOnlySpan<double> values)
    {
        if (sent + values.Length > outgoingRoom)
        {
            Wait();
            if (values.Length > outgoingRoom)
            {
                outgoing = Host.Allocate<double>(outgoingRoom = Math.Max(2 * values.Length, FirstLength));
            }
        }

        values.CopyTo(outgoing.AsSpan(sent));
        View(column, values.Length).CopyFromCPUUnsafeAsync(stream, ref outgoing[sent], values.Length);
        sent += values.Length;
    }

    /// <summary>Queues a copy into an array from <see cref="Host"/>, which is filled by the next <see cref="Wait"/>.</summary>
    public void Receive(Column column, double[] pinned, int count) =>
        View(column, count).CopyToCPUUnsafeAsync(stream, ref pinned[0], count);

    /// <summary>Waits for all queued work. Entries of the table are spent by this.</summary>
    public void Wait()
    {
        stream.Synchronize();
        entered = sent = 0;
    }

    public void Dispose() => GpuDevice.Release(buffer, table, Host);

    private ArrayView<double> View(Column column, int count) => Values.SubView(DeviceColumn.Place(column), count);

    private DeviceColumn Allocate(int capacity)
    {
        var needed = (long)used + capacity;
        if (needed > buffer.Length)
        {
            var length = Math.Max(needed, Math.Min(buffer.Length * 3 / 2, int.MaxValue));
            var larger = length <= int.MaxValue
                ? stream.Accelerator.Allocate1D<double>(length)
                : throw new InsufficientMemoryException("it ran out of memory");
            Values.CopyTo(stream, larger.View.BaseView.SubView(0, buffer.Length));
            stream.Synchronize();
            buffer.Dispose();
            buffer = larger;
        }

        used += capacity;
        return new DeviceColumn(used - capacity, capacity);
    }
}
