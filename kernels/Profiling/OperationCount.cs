namespace SweepEngine.Kernels.Profiling;

/// <summary>A number of floating-point operations in each precision.</summary>
internal readonly record struct OperationCount(double InSingle, double InDouble)
{
    public double Total => InSingle + InDouble;

    public double ShareInDouble => InDouble / Total;

    public static OperationCount operator +(OperationCount a, OperationCount b) =>
        new(a.InSingle + b.InSingle, a.InDouble + b.InDouble);

    public static OperationCount operator *(double times, OperationCount count) =>
        new(times * count.InSingle, times * count.InDouble);

    /// <summary>
    /// In units of one operation in single precision, on a device that is so many times slower in double.
    /// </summary>
    public double Cost(double slowdown) => InSingle + slowdown * InDouble;
}
