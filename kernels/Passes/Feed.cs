namespace SweepEngine.Kernels.Passes;

/// <summary>An input of a pass: a column, or one value for every row.</summary>
internal readonly record struct Feed(double[]? Column, double Value)
{
    public double this[int row] => Column is null ? Value : Column[row];

    public static implicit operator Feed(double[] column) => new(column, 0);

    public static implicit operator Feed(double value) => new(null, value);
}
