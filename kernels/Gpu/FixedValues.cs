using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// The numbers in a pass that follow from fixed parameters, as arguments of its kernel, so that other values need no
/// other kernel. A card reads arguments from its constant memory as it does literals: they take no register.
/// </summary>
/// <remarks>Each is the bits of a double, or of a single in its lower half. ILGPU has no inline arrays.</remarks>
internal struct FixedValues
{
    /// <summary>With the other arguments, these fit in the 1,024 bytes that every OpenCL driver allows.</summary>
    public const int Capacity = 64;

    public Eight<Eight<ulong>> Bits;

    public static FixedValues Of(IReadOnlyList<double> values, bool areSingle)
    {
        var packed = default(FixedValues);
        var bits = MemoryMarshal.CreateSpan(ref Unsafe.As<Eight<Eight<ulong>>, ulong>(ref packed.Bits), Capacity);
        for (var i = 0; i < values.Count; i++)
        {
            bits[i] = areSingle
                ? BitConverter.SingleToUInt32Bits((float)values[i])
                : BitConverter.DoubleToUInt64Bits(values[i]);
        }

        return packed;
    }
}

[StructLayout(LayoutKind.Sequential)]
internal struct Eight<T>
    where T : unmanaged
{
    public T Item0, Item1, Item2, Item3, Item4, Item5, Item6, Item7;
}
