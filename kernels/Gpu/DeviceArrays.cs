using ILGPU;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Gpu;

/// <summary>A runner's copies of the arrays that passes look up. Each is sent once, and stays.</summary>
internal sealed class DeviceArrays(DeviceMemory memory)
{
    private readonly Dictionary<SharedArray, int> places = [];

    /// <summary><see cref="Op.Lookup"/> in a kernel, for the array at a place from <see cref="PlaceOf"/>.</summary>
    public static double Element(ArrayView<double> values, double place, double index)
    {
        var first = (int)place;
        var last = values[first - 1];
        var above = Instructions.Select(Instructions.Less(0.0, index), index, 0.0);
        return values[first + (int)Instructions.Select(Instructions.Less(above, last), above, last)];
    }

    /// <summary>Lists the places of some arrays on the device, and gives the place of that list.</summary>
    public int Directory(IReadOnlyList<SharedArray> arrays) =>
        arrays.Count == 0 ? -1 : Send([.. arrays.Select(array => (double)PlaceOf(array))]);

    /// <summary>Where the array's first element is. Its last index comes just before, as on the host.</summary>
    private int PlaceOf(SharedArray array)
    {
        if (!places.TryGetValue(array, out var place))
        {
            places[array] = place = Send(array.Storage) + 1;
        }

        return place;
    }

    private int Send(ReadOnlySpan<double> values)
    {
        var column = memory.Rent(values.Length);
        memory.Send(column, values);
        return DeviceColumn.Place(column);
    }
}
