using SweepEngine.Symbolic;

namespace SweepEngine.Equations.Singularities;

/// <summary>How some formulas behave on both sides of one zero of a divisor.</summary>
/// <param name="walk">The formulas.</param>
/// <param name="sides">The value at each of their places, for each of <see cref="Bridge.Offsets"/>.</param>
internal sealed class Crossing(Walk walk, double[][] sides)
{
    /// <summary>
    /// Halving the distance at least doubles what has a pole, halves what vanishes, and leaves the rest alone. This
    /// ratio lies between.
    /// </summary>
    private const double ClearRatio = 1.5;

    /// <summary>A smooth formula's roughness is below this share of it. A pole or a jump has far more.</summary>
    private const double MostRoughness = 1e-7;

    public bool Vanishes(Sym node) => walk.PlaceOf(node) >= 0 && Growth(ValuesOf([new(node, false)])) < 1 / ClearRatio;

    public bool HasPole(params IEnumerable<Factor> product) => Growth(ValuesOf(product)) > ClearRatio;

    public bool IsSmooth(IEnumerable<Factor> product)
    {
        var values = ValuesOf(product);
        var roughness = Bridge.Roughness(Array.ConvertAll(values, Sym.Constant)).Value;
        return roughness < MostRoughness * values.Sum(Math.Abs);
    }

    /// <summary>The ratio of a formula's size at one step from the zero to that at two.</summary>
    private static double Growth(double[] values) =>
        (Math.Abs(values[1]) + Math.Abs(values[2])) / (Math.Abs(values[0]) + Math.Abs(values[3]));

    private double[] ValuesOf(IEnumerable<Factor> product) => Array.ConvertAll(sides, side =>
    {
        var value = 1.0;
        foreach (var (node, divides) in product)
        {
            var factor = node.IsConstant ? node.Value : side[walk.PlaceOf(node)];
            value = divides ? value / factor : value * factor;
        }

        return value;
    });
}
