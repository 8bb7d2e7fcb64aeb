using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Methods.Taylor;

/// <summary>
/// The Taylor series of one quantity along an orbit. Its coefficients after the first are a constant factor times those
/// of a tail, so that x, 3x and 1 + 3x cost one set of them.
/// </summary>
/// <param name="Value">The coefficient of order 0.</param>
/// <param name="Factor">The same all along the orbit.</param>
/// <param name="Tail">Null if the quantity stays as it is.</param>
internal sealed record Series(Sym Value, Sym Factor, Tail? Tail)
{
    public bool IsConstant => Tail is null;

    public Sym this[int order] => order == 0 ? Value : Tail is null ? Sym.Zero : Factor * Tail[order];

    public static Series Constant(Sym value) => new(value, Sym.Zero, null);

    /// <summary>A quantity that changes so many times as much as this one.</summary>
    public Series Scaled(Sym value, Sym factor) => IsConstant ? Constant(value) : new(value, factor * Factor, Tail);
}

/// <summary>Coefficients from order 1 on, which are found one order at a time.</summary>
internal sealed class Tail
{
    private readonly List<Sym> coefficients = [];
    private readonly List<Sym> weighted = [];

    public Sym this[int order] => coefficients[order - 1];

    public void Add(Sym coefficient)
    {
        coefficients.Add(coefficient);
        weighted.Add(coefficients.Count * coefficient);
    }

    /// <summary>
    /// For a state, whose derivative is found first. An exponential needs only that until the step's end.
    /// </summary>
    public void AddWeighted(Sym term)
    {
        weighted.Add(term);
        coefficients.Add(term * (1.0 / weighted.Count));
    }

    /// <summary>A coefficient times its order, as it appears in the derivative.</summary>
    public Sym Weighted(int order) => weighted[order - 1];

    /// <summary>
    /// The sum of left(j) right(order - j) for j from 1 to order - 1. It works from the middle outwards, since the
    /// coefficients there are the oldest, and so most of it need not wait for the order before.
    /// </summary>
    public static Sym Convolve(int order, Func<int, Sym> left, Tail right)
    {
        var sum = Sym.Zero;
        for (var j = order / 2; j >= 1; j--)
        {
            sum = MultiplyAdd(left(j), right[order - j], sum);
            if (2 * j != order)
            {
                sum = MultiplyAdd(left(order - j), right[j], sum);
            }
        }

        return sum;
    }

    /// <summary>Half of the convolution of this with itself, which takes half the work.</summary>
    public Sym HalfSquare(int order)
    {
        var sum = order % 2 == 0 ? 0.5 * this[order / 2] * this[order / 2] : Sym.Zero;
        for (var j = (order - 1) / 2; j >= 1; j--)
        {
            sum = MultiplyAdd(this[j], this[order - j], sum);
        }

        return sum;
    }
}
