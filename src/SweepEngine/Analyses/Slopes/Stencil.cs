using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Slopes;

/// <summary>
/// A five-point difference formula about a parameter's value, with an estimate of its error that also shows a kink or a
/// jump. It keeps to the value's side of 0, since few rates may be negative.
/// </summary>
/// <param name="value">The parameter's.</param>
/// <param name="length">Of a step.</param>
internal sealed class Stencil(Sym value, Sym length)
{
    public const int Size = 5;

    private static readonly double[] Central = [1 / 12.0, -8 / 12.0, 0, 8 / 12.0, -1 / 12.0];
    private static readonly double[] Forward = [-25 / 12.0, 4, -3, 16 / 12.0, -1 / 4.0];

    /// <summary>A central stencil is used where it stays at least half the value away from 0.</summary>
    private readonly Cond isCentral = Abs(value) >= 4 * length;
    private readonly Sym step = Select(value < 0, -length, length);

    public Sym Length => length;

    /// <summary>The parameter's value at a place, from 0 to 4.</summary>
    public Sym At(Sym place) => value + (place - Select(isCentral, 2, 0)) * step;

    /// <summary>Of the values at its five places, the one at the parameter's own.</summary>
    public Sym Own(Sym[] values) => Select(isCentral, values[2], values[0]);

    public (Sym Slope, Sym Error) Apply(Sym[] values)
    {
        Sym ThirdDifference(int from) =>
            Abs(values[from + 3] - 3 * values[from + 2] + 3 * values[from + 1] - values[from]);
        var slope = Sum(values.Select((atPlace, place) => atPlace * Select(isCentral, Central[place], Forward[place])));
        return (slope / step, (ThirdDifference(0) + ThirdDifference(1)) / (2 * length));
    }
}
