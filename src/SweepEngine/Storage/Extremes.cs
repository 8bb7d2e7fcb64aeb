using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SweepEngine.Storage;

/// <summary>How many of a column's values are null, and the range of the others.</summary>
internal readonly record struct Extremes(int Nulls, double Min, double Max)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Extremes Of(ReadOnlySpan<double> values)
    {
        // The runtime splits these vectors where the processor's are narrower.
        var infinity = Vector256.Create(double.PositiveInfinity);
        var low = infinity;
        var high = -infinity;
        var missing = Vector256<long>.Zero;
        var vectors = MemoryMarshal.Cast<double, Vector256<double>>(values);
        foreach (var vector in vectors)
        {
            // Processors disagree on the minimum of a NaN and a number, so each NaN is replaced first.
            var isNull = Vector256.IsNaN(vector);
            low = Vector256.MinNative(low, Vector256.ConditionalSelect(isNull, infinity, vector));
            high = Vector256.MaxNative(high, Vector256.ConditionalSelect(isNull, -infinity, vector));

            // A true lane is -1 as an integer.
            missing -= isNull.AsInt64();
        }

        var nulls = (int)Vector256.Sum(missing);
        var min = low[0];
        var max = high[0];
        for (var lane = 1; lane < Vector256<double>.Count; lane++)
        {
            min = Math.Min(min, low[lane]);
            max = Math.Max(max, high[lane]);
        }

        foreach (var value in values[(vectors.Length * Vector256<double>.Count)..])
        {
            nulls += double.IsNaN(value) ? 1 : 0;
            min = value < min ? value : min;
            max = value > max ? value : max;
        }

        return new Extremes(nulls, min, max);
    }
}
