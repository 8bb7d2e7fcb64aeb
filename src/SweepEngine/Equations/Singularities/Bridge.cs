using SweepEngine.Kernels;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Equations.Singularities;

/// <summary>
/// Carries a quotient across a removable singularity. Close to it, the value is interpolated by the cubic through two
/// values on each side, where rounding is harmless. Its derivatives are then the cubic's, and accurate too.
/// </summary>
internal static class Bridge
{
    /// <summary>Where the cubic's four values are taken, in steps.</summary>
    public static readonly double[] Offsets = [-2, -1, 1, 2];

    /// <summary>
    /// The step, as a share of the distance over which the formula bends. The cubic errs by its fourth power and
    /// rounding by its inverse, so each costs about 1e-12 of the value, and 1e-9 of a slope.
    /// </summary>
    private const double StepShare = 1.0 / 512;

    /// <summary>
    /// The most <see cref="Roughness"/> that is bridged, as a share of the values. A divisor may have other zeros that
    /// are poles, and there the share is near 1.
    /// </summary>
    private const double MostRoughness = 0.01;

    /// <summary>Keeps the step finite where a parameter of 0 makes the formula straight.</summary>
    private const double LeastBend = 1e-20;

    /// <summary>The second and third differences of four values at the <see cref="Offsets"/>.</summary>
    public static Sym Roughness(Sym[] values) =>
        Abs(values[0] - values[1] - values[2] + values[3]) + Abs(values[3] - values[0] - 2 * (values[2] - values[1]));

    /// <summary>The quotient without its singularity, or null if it has a kink that a cubic could not follow.</summary>
    /// <param name="quotient">A formula that is 0/0 or ∞ - ∞ where the divisor is 0.</param>
    /// <param name="divisor">A node under it.</param>
    /// <param name="pivot">The node that is moved to either side: the divisor, or one under it.</param>
    /// <param name="vanishes">Whether a node under the quotient is 0 where the divisor is.</param>
    public static Sym? Across(Sym quotient, Sym divisor, Sym pivot, Predicate<Sym> vanishes)
    {
        var moving = Graph.Dependents([quotient], [pivot]);
        var between = Graph.Order([quotient]).FindAll(node => node != pivot && moving.Contains(node));
        if (between.Exists(node => SwitchFinder.IsKink(node) || node.IsCondition || node.Op == Op.Floor))
        {
            return null;
        }

        var bend = Sum(between.Select(node => Bend(node, pivot, vanishes)));
        var ofPolynomial = vanishes(pivot) ? Sym.One : Abs(pivot);
        var step = StepShare * (bend.IsZero ? ofPolynomial : 1 / (bend + LeastBend));
        var exponentials = between.FindAll(node => node.Op == Op.Exp && !Graph.Uses([Slope(node, pivot)], pivot));
        Sym[] Shifted(double offset)
        {
            // An exponential of what is linear in the pivot only gains a factor, which seldom changes along an orbit.
            var shift = offset * step;
            var scaled = exponentials.Select(node => node * Exp(shift * Slope(node, pivot)));
            return Graph.Substitute([quotient, divisor], [pivot, .. exponentials], [pivot + shift, .. scaled]);
        }

        var sides = Array.ConvertAll(Offsets, Shifted);
        var values = Array.ConvertAll(sides, side => side[0]);
        var cubic = (4 * (values[1] + values[2]) - (values[0] + values[3])) * (1.0 / 6);
        var tooFar = Abs(divisor) - Min(Abs(sides[1][1]), Abs(sides[2][1]));
        var tooRough = Roughness(values) - MostRoughness * Sum(values.Select(Abs));
        return Seam.Between(tooFar, tooRough, cubic, quotient);
    }

    /// <summary>That of a function's argument.</summary>
    private static Sym Slope(Sym function, Sym pivot) => Derivative.Of([function.Operands[0]], pivot)[0];

    /// <summary>One over the distance that the pivot must move for an operation to be far from linear.</summary>
    private static Sym Bend(Sym node, Sym pivot, Predicate<Sym> vanishes)
    {
        var first = node.Operands[0];
        var last = node.Operands[^1];
        Sym Speed(Sym operand) => Abs(Derivative.Of([operand], pivot)[0]);
        Sym RelativeSpeed(Sym operand) => vanishes(operand) ? 0 : Speed(operand) / Abs(operand);
        return node.Op switch
        {
            Op.Add or Op.Subtract or Op.Multiply or Op.Negate => 0,
            Op.Divide or Op.Sqrt or Op.Log or Op.Log10 => RelativeSpeed(last),
            Op.Pow => RelativeSpeed(first) * (1 + Abs(last)) + Speed(last) * (1 + Abs(Log(first))),
            _ => Speed(first),
        };
    }
}
