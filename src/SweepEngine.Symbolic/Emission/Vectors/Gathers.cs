using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary><see cref="Op.Lookup"/> on vectors. Every lane has the address of the same array.</summary>
internal static unsafe class Gathers
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    [MethodImpl(Inline)]
    public static Vector128<double> Lookup(Vector128<double> array, Vector128<double> index) => Vector128.Create(
        SharedArray.Element(array.ToScalar(), index.ToScalar()), SharedArray.Element(array.ToScalar(), index[1]));

    [MethodImpl(Inline)]
    public static Vector256<double> Lookup(Vector256<double> array, Vector256<double> index)
    {
        if (!Avx2.IsSupported)
        {
            var address = array.GetLower();
            return Vector256.Create(Lookup(address, index.GetLower()), Lookup(address, index.GetUpper()));
        }

        // The maximum gives its second operand for NaN.
        var first = (double*)Sse2.X64.ConvertToInt64WithTruncation(array.GetLower());
        var within = Avx.Min(Avx.Max(index, Vector256<double>.Zero), Avx.BroadcastScalarToVector256(first - 1));
        return Avx2.GatherVector256(first, Avx.ConvertToVector128Int32WithTruncation(within), sizeof(double));
    }

    [MethodImpl(Inline)]
    public static Vector512<double> Lookup(Vector512<double> array, Vector512<double> index) =>
        Vector512.Create(Lookup(array.GetLower(), index.GetLower()), Lookup(array.GetLower(), index.GetUpper()));
}
