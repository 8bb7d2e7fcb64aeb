using SweepEngine.Kernels.Arrays;
using SweepEngine.Kernels.Gpu.Compilation;

namespace SweepEngine.Kernels.Gpu.Tapes;

/// <summary>A number of a device thread's one row. A mask is 1 or 0.</summary>
internal readonly struct OneLane(double value) : ILanes<OneLane>
{
    public double Value { get; } = value;

    public static OneLane operator +(OneLane a, OneLane b) => new(Instructions.Add(a.Value, b.Value));

    public static OneLane operator -(OneLane a, OneLane b) => new(Instructions.Subtract(a.Value, b.Value));

    public static OneLane operator *(OneLane a, OneLane b) => new(Instructions.Multiply(a.Value, b.Value));

    public static OneLane operator /(OneLane a, OneLane b) => new(Instructions.Divide(a.Value, b.Value));

    public static OneLane operator -(OneLane a) => new(Instructions.Negate(a.Value));

    public static OneLane operator &(OneLane mask, OneLane other) => Mask(Any(mask) & Any(other));

    public static OneLane operator |(OneLane mask, OneLane other) => Mask(Any(mask) | Any(other));

    public static OneLane operator !(OneLane mask) => Mask(Instructions.Equal(mask.Value, 0));

    public static OneLane Of(double value) => new(value);

    public static OneLane MultiplyAdd(OneLane a, OneLane b, OneLane c) =>
        new(Instructions.MultiplyAdd(a.Value, b.Value, c.Value));

    public static OneLane Abs(OneLane a) => new(Instructions.Abs(a.Value));

    public static OneLane Sqrt(OneLane a) => new(Instructions.Sqrt(a.Value));

    public static OneLane Less(OneLane a, OneLane b) => Mask(Instructions.Less(a.Value, b.Value));

    public static OneLane LessOrEqual(OneLane a, OneLane b) => Mask(Instructions.LessOrEqual(a.Value, b.Value));

    public static OneLane Equal(OneLane a, OneLane b) => Mask(Instructions.Equal(a.Value, b.Value));

    public static OneLane Choose(OneLane mask, OneLane whenTrue, OneLane whenFalse) =>
        new(Instructions.Select(Any(mask), whenTrue.Value, whenFalse.Value));

    public static bool Any(OneLane mask) => Instructions.Less(0, mask.Value);

    private static OneLane Mask(bool holds) => new(Instructions.Select(holds, 1.0, 0.0));
}
