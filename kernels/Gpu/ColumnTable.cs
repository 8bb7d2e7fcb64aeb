using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Lists of columns' places, kept on the device for launches to read. A loop asks for the same lists again and again,
/// and sending one costs the host as much as the launch does, so each is sent once.
/// </summary>
internal sealed class ColumnTable(AcceleratorStream stream, PageLocks host) : IDisposable
{
    private const int Length = 1 << 18;

    private readonly MemoryBuffer1D<int, Stride1D.Dense> table = stream.Accelerator.Allocate1D<int>(Length);
    private readonly int[] entries = host.Allocate<int>(Length);

    /// <summary>For the hash of a list, the entry at which the last such list starts.</summary>
    private readonly Dictionary<int, int> starts = [];
    private int used;

    public ArrayView<int> View => table.View.BaseView;

    /// <summary>
    /// The entry at which these columns are listed. It holds for the launches queued before the next call.
    /// </summary>
    public int Enter(Column[] first, Column[] second)
    {
        var count = first.Length + second.Length;
        if (used + count > Length)
        {
            stream.Synchronize();
            starts.Clear();
            used = 0;
        }

        var places = entries.AsSpan(used, count);
        for (var i = 0; i < count; i++)
        {
            places[i] = DeviceColumn.Place(i < first.Length ? first[i] : second[i - first.Length]);
        }

        var hashing = default(HashCode);
        hashing.AddBytes(MemoryMarshal.AsBytes(places));
        var hash = hashing.ToHashCode();
        if (starts.TryGetValue(hash, out var start) && entries.AsSpan(start..used).StartsWith(places))
        {
            return start;
        }

        if (count > 0)
        {
            View.SubView(used, count).CopyFromCPUUnsafeAsync(stream, ref entries[used], count);
        }

        starts[hash] = used;
        used += count;
        return starts[hash];
    }

    public void Dispose() => table.Dispose();
}
