using ILGPU;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>A <see cref="RowList"/> as a kernel sees it. Places are in the device's memory, with -1 for none.</summary>
/// <param name="Most">The number of rows or, while that is pending, a bound on it.</param>
/// <param name="List">The place of their list.</param>
/// <param name="PendingCount">The place of their number, if the host does not know it yet.</param>
internal readonly record struct DeviceRows(int Most, int List = -1, int PendingCount = -1)
{
    public static DeviceRows Of(RowList rows)
    {
        rows = rows.Latest;
        var pending = rows.Pending is DeviceCounts.Entry entry ? entry.Place : -1;
        return new DeviceRows(rows.Count, DeviceColumn.Place(rows.List), pending);
    }

    /// <summary>An entry of a list of rows; without a list, the position itself.</summary>
    public static int Lookup(ArrayView<double> memory, int list, int position) =>
        list < 0 ? position : (int)memory[list + position];

    public int Count(ArrayView<double> memory) => PendingCount < 0 ? Most : (int)memory[PendingCount];

    public int At(ArrayView<double> memory, int position) => Lookup(memory, List, position);
}
