namespace SweepEngine.Analyses.Hydra;

/// <summary>
/// A five-point difference formula for a slope, with an estimate of its error that also shows a kink or a jump.
/// </summary>
/// <param name="Offsets">Where the values are taken, in steps.</param>
/// <param name="Weights">Their weights in the slope, for a step of 1.</param>
internal sealed record Stencil(int[] Offsets, double[] Weights)
{
    public const int Size = 5;

    public static readonly Stencil Central = new([-2, -1, 0, 1, 2], [1 / 12.0, -8 / 12.0, 0, 8 / 12.0, -1 / 12.0]);

    public static readonly Stencil Forward = new([0, 1, 2, 3, 4], [-25 / 12.0, 4, -3, 16 / 12.0, -1 / 4.0]);

    public (double Slope, double Error) Apply(double[] values, double step)
    {
        var slope = values.Zip(Weights, (value, weight) => value * weight).Sum();
        double first = ThirdDifference(values, 0), second = ThirdDifference(values, 1);
        var error = (Math.Abs(first) + Math.Abs(second)) / 2;
        return (slope / step, error / Math.Abs(step));
    }

    private static double ThirdDifference(double[] values, int from) =>
        values[from + 3] - 3 * values[from + 2] + 3 * values[from + 1] - values[from];
}
