using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// Francis's double-shift QR iteration on a Hessenberg matrix of norm about 1, without branches. Every sweep runs down
/// the whole diagonal: a bulge starts wherever an unreduced block does, and elsewhere the reflections do nothing.
/// </summary>
internal static class FrancisQr
{
    /// <summary>
    /// The spacing of doubles at 1, rounded up. Dropping a smaller share of an entry adds no more than rounding.
    /// </summary>
    public const double Epsilon = 2.3e-16;

    // The customary exceptional shifts, as multiples of the size of the last two subdiagonal entries.
    public const double ExceptionalOffset = 0.75;
    public const double ExceptionalProduct = -0.4375;

    /// <param name="h">Changed in place.</param>
    /// <param name="exceptionalShift">Whether to break out of a cycle that the usual shifts may be caught in.</param>
    public static void Sweep(Sym[][] h, Cond exceptionalShift)
    {
        var shifts = Shifts(h, exceptionalShift);
        var starts = Each(h.Length - 1, k => StartsBlock(h, k));
        for (var k = 0; k + 1 < h.Length; k++)
        {
            var span = Math.Min(3, h.Length - k);
            var bulge = Each(span, i => k == 0 ? Sym.Zero : h[k + i][k - 1]);
            if (span == 3)
            {
                var fresh = NewBulge(h, k, shifts);
                bulge = Each(span, i => Select(starts[k], fresh[i], bulge[i]));
            }

            var (length, restFactor, weight) = Householder.Towards(bulge[0], Dot(bulge[1..], bulge[1..]));
            var v = Each(span, i => i == 0 ? Sym.One : bulge[i] * restFactor);
            var reflection = new Householder(k, Array.ConvertAll(v, component => weight * component), v);
            reflection.ApplyToRows(h, k);
            reflection.ApplyToColumns(h, k + 4);
            for (var i = 0; i < span && k > 0; i++)
            {
                h[k + i][k - 1] = i == 0 ? Select(starts[k], 0, length) : 0;
            }
        }
    }

    /// <summary>
    /// Zeroes the subdiagonal entries that are negligible beside their neighbours on the diagonal plus a floor.
    /// </summary>
    public static void Deflate(Sym[][] h, Sym floor)
    {
        for (var k = 0; k + 1 < h.Length; k++)
        {
            var negligible = Abs(h[k + 1][k]) <= Epsilon * (Abs(h[k][k]) + Abs(h[k + 1][k + 1]) + floor);
            h[k + 1][k] = Select(negligible, 0, h[k + 1][k]);
        }
    }

    /// <summary>How many runs of three rows are still linked. At 0, only blocks of one and two rows are left.</summary>
    public static Sym Unreduced(Sym[][] h) =>
        Sum(Each(h.Length, k => (IsLinked(h, k) & IsLinked(h, k + 1)).ToNumber()));

    /// <summary>The eigenvalues of a fully reduced matrix, with imaginary parts as magnitudes.</summary>
    public static (Sym Real, Sym Imaginary)[] Eigenvalues(Sym[][] h)
    {
        var values = Each(h.Length, k => (Real: h[k][k], Imaginary: Sym.Zero));
        for (var k = 0; k + 1 < h.Length; k++)
        {
            // The block of rows k and k + 1 has the eigenvalues last + half ± sqrt(discriminant).
            var last = h[k + 1][k + 1];
            var half = 0.5 * (h[k][k] - last);
            var product = h[k][k + 1] * h[k + 1][k];
            var discriminant = half * half + product;
            var root = Sqrt(Abs(discriminant));
            var complex = discriminant <= 0;

            // Each is its own diagonal entry plus a correction, so a small one keeps its digits beside a large one.
            var correction = product / (half + Select(half < 0, -root, root));
            Sym[] reals = [h[k][k] + correction, last - correction];
            for (var i = 0; i < 2; i++)
            {
                values[k + i] = (
                    Select(IsLinked(h, k), Select(complex, last + half, reals[i]), values[k + i].Real),
                    Select(IsLinked(h, k) & complex, root, values[k + i].Imaginary));
            }
        }

        return values;
    }

    /// <summary>Whether the subdiagonal entry between this row and the next has not been deflated.</summary>
    private static Cond IsLinked(Sym[][] h, int row) =>
        row >= 0 && row + 1 < h.Length ? Abs(h[row + 1][row]) > 0 : false;

    private static Cond StartsBlock(Sym[][] h, int row) =>
        row + 2 < h.Length ? !IsLinked(h, row - 1) & IsLinked(h, row) & IsLinked(h, row + 1) : Cond.False;

    /// <summary>
    /// The first column of (H - s₁)(H - s₂) for the block that starts at row k. It is formed from differences, so that
    /// clustered eigenvalues do not cancel it away.
    /// </summary>
    private static Sym[] NewBulge(Sym[][] h, int k, (Sym A, Sym D, Sym Product) shifts)
    {
        var first = h[k][k] - shifts.A;
        var below = h[k + 1][k];
        return
        [
            first * (h[k][k] - shifts.D) - shifts.Product + h[k][k + 1] * below,
            below * (first + (h[k + 1][k + 1] - shifts.D)),
            below * h[k + 2][k + 1],
        ];
    }

    /// <summary>
    /// The two shifts are the eigenvalues of the last two rows of the last unreduced block. This gives the diagonal of
    /// that 2 by 2 matrix, and the product of its other two entries.
    /// </summary>
    private static (Sym A, Sym D, Sym Product) Shifts(Sym[][] h, Cond exceptional)
    {
        Sym a = 0;
        Sym d = 0;
        Sym product = 0;
        Sym links = 0;
        for (var k = 2; k < h.Length; k++)
        {
            var here = k == 2 ? true : IsLinked(h, k - 2) & IsLinked(h, k - 1);
            a = Select(here, h[k - 1][k - 1], a);
            d = Select(here, h[k][k], d);
            product = Select(here, h[k - 1][k] * h[k][k - 1], product);
            links = Select(here, Abs(h[k][k - 1]) + Abs(h[k - 1][k - 2]), links);
        }

        var moved = d + ExceptionalOffset * links;
        return (
            Select(exceptional, moved, a),
            Select(exceptional, moved, d),
            Select(exceptional, ExceptionalProduct * links * links, product));
    }
}
