using System.Numerics;
using System.Runtime.CompilerServices;

namespace SweepEngine.Continuation.Algebra;

/// <summary>
/// The eigenvalues of one real matrix by the QR algorithm: balancing, Householder reduction to Hessenberg form, and
/// Francis's double shifts.
/// </summary>
internal static class Eigenvalues
{
    /// <summary>A subdiagonal entry below this fraction of the diagonal beside it is within its rounding.</summary>
    private const double DeflationTolerance = 1.2e-16;

    /// <summary>An eigenvalue takes two or three sweeps as a rule, so one that takes more than this is lost.</summary>
    private const int MostSweeps = 60;

    /// <summary>The usual shifts can cycle, as on a permutation matrix, so every so many sweeps use another.</summary>
    private const int SweepsToExceptionalShift = 10;

    /// <summary>The exceptional shift's multiple of the last subdiagonal entries. Any value near 1 would do.</summary>
    private const double ExceptionalShift = 0.7;

    /// <summary>A row and its column are rescaled if their norms differ by more; less would gain no digit.</summary>
    private const double MostImbalance = 8;

    /// <summary>Balancing only improves accuracy, so it may stop before it has converged.</summary>
    private const int MostBalancingRounds = 20;

    /// <summary>A vector whose tail has a smaller squared norm is not reflected, since that would overflow.</summary>
    private const double LeastSquaredNorm = 1e-300;

    /// <summary>Null if an entry is not finite, or the iteration does not converge.</summary>
    /// <param name="a">The matrix, by rows. It is overwritten.</param>
    /// <param name="n">Its order.</param>
    public static Complex[]? Of(double[] a, int n)
    {
        if (!double.IsFinite(a.MaxNorm()))
        {
            return null;
        }

        if (n > 2)
        {
            Balance(a, n);
        }

        Span<double> householder = stackalloc double[Math.Max(n, 3)];
        for (var k = 1; k < n - 1; k++)
        {
            ClearBelow(a, n, k, householder[..(n - k)], 0, n - 1);
        }

        var values = new Complex[n];
        var last = n - 1;
        var sweeps = 0;
        while (last >= 0)
        {
            var first = last;
            while (first > 0 && !CanDeflate(a, n, first))
            {
                first--;
            }

            if (first == last)
            {
                values[last] = a[last * n + last];
                last--;
                sweeps = 0;
            }
            else if (first == last - 1)
            {
                var corner = first * n + first;
                (values[first], values[last]) = OfPair(a[corner], a[corner + 1], a[corner + n], a[corner + n + 1]);
                last -= 2;
                sweeps = 0;
            }
            else if (++sweeps > MostSweeps)
            {
                return null;
            }
            else
            {
                FrancisSweep(a, n, first, last, isExceptional: sweeps % SweepsToExceptionalShift == 0, householder);
            }
        }

        return values;
    }

    private static bool CanDeflate(double[] a, int n, int row)
    {
        var diagonal = Math.Abs(a[row * n + row]) + Math.Abs(a[(row - 1) * n + row - 1]);
        return Math.Abs(a[row * n + row - 1]) <= DeflationTolerance * diagonal;
    }

    /// <summary>The eigenvalues of [[a, b], [c, d]].</summary>
    private static (Complex, Complex) OfPair(double a, double b, double c, double d)
    {
        var half = (a - d) / 2;
        var discriminant = half * half + b * c;
        if (discriminant < 0)
        {
            var value = new Complex((a + d) / 2, Math.Sqrt(-discriminant));
            return (value, Complex.Conjugate(value));
        }

        // Written as moves from the diagonal, so that a small eigenvalue beside a large one keeps its digits.
        var gap = half + Math.CopySign(Math.Sqrt(discriminant), half);
        var move = gap == 0 ? 0 : b * c / gap;
        return (a + move, d - move);
    }

    /// <summary>Rescales the states by powers of 2 until each one's row and column are about equally large.</summary>
    private static void Balance(double[] a, int n)
    {
        var changed = true;
        for (var round = 0; changed && round < MostBalancingRounds; round++)
        {
            changed = false;
            for (var i = 0; i < n; i++)
            {
                changed |= BalanceState(a, n, i);
            }
        }
    }

    private static bool BalanceState(double[] a, int n, int i)
    {
        var rowNorm = 0.0;
        var columnNorm = 0.0;
        for (var j = 0; j < n; j++)
        {
            if (j != i)
            {
                rowNorm += Math.Abs(a[i * n + j]);
                columnNorm += Math.Abs(a[j * n + i]);
            }
        }

        // If either is empty, the diagonal entry is an eigenvalue, and the other has no effect and can be cleared.
        var isIsolated = rowNorm == 0 || columnNorm == 0;
        if (!(isIsolated || rowNorm > MostImbalance * columnNorm || columnNorm > MostImbalance * rowNorm))
        {
            return false;
        }

        var columnFactor = isIsolated ? 0 : Math.ScaleB(1, (Math.ILogB(rowNorm) - Math.ILogB(columnNorm)) / 2);
        var rowFactor = isIsolated ? 0 : 1 / columnFactor;
        for (var j = 0; j < n; j++)
        {
            if (j != i)
            {
                a[j * n + i] *= columnFactor;
                a[i * n + j] *= rowFactor;
            }
        }

        return rowNorm + columnNorm > 0;
    }

    /// <summary>One implicit double-shift step on the rows and columns from first to last.</summary>
    private static void FrancisSweep(
        double[] a, int n, int first, int last, bool isExceptional, Span<double> householder)
    {
        double At(int row, int column) => a[row * n + column];

        // The shifts are the eigenvalues of the last 2 x 2 block, and enter only through their sum and product.
        var sum = At(last - 1, last - 1) + At(last, last);
        var product = At(last - 1, last - 1) * At(last, last) - At(last - 1, last) * At(last, last - 1);
        if (isExceptional)
        {
            var subdiagonal = Math.Abs(At(last, last - 1)) + Math.Abs(At(last - 1, last - 2));
            var shift = At(last, last) + ExceptionalShift * subdiagonal;
            sum = 2 * shift;
            product = shift * shift;
        }

        var top = At(first, first);
        var below = At(first + 1, first);
        householder[0] = top * (top - sum) + At(first, first + 1) * below + product;
        householder[1] = below * (top + At(first + 1, first + 1) - sum);
        householder[2] = below * At(first + 2, first + 1);
        Reflect(a, n, first, householder[..3], first, last);

        // That leaves a bulge under the subdiagonal, which is chased down and out of the block.
        for (var k = first + 1; k < last; k++)
        {
            ClearBelow(a, n, k, householder[..Math.Min(3, last - k + 1)], first, last);
        }
    }

    /// <summary>Clears the entries under row k of column k - 1.</summary>
    private static void ClearBelow(double[] a, int n, int k, Span<double> householder, int first, int last)
    {
        for (var i = 0; i < householder.Length; i++)
        {
            householder[i] = a[(k + i) * n + k - 1];
        }

        Reflect(a, n, k, householder, first, last);
        for (var i = 1; i < householder.Length; i++)
        {
            a[(k + i) * n + k - 1] = 0;
        }
    }

    /// <summary>
    /// Applies to both sides of a block the reflection that turns a vector, placed from row k on, onto its first axis.
    /// </summary>
    private static void Reflect(double[] a, int n, int k, Span<double> householder, int first, int last)
    {
        var tail = 0.0;
        foreach (var entry in householder[1..])
        {
            tail += entry * entry;
        }

        if (tail < LeastSquaredNorm)
        {
            return;
        }

        var length = Math.CopySign(Math.Sqrt(tail + householder[0] * householder[0]), householder[0]);
        householder[0] += length;
        var weight = 1 / (length * householder[0]);
        var column = Math.Max(first, k - 1);
        ReflectLines(a, k * n + column, n, last - column + 1, 1, householder, weight);
        ReflectLines(a, first * n + k, 1, Math.Min(last, k + householder.Length) - first + 1, n, householder, weight);
    }

    /// <remarks>Nearly all reflections are those of a sweep, with three components, so these are written out.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReflectLines(
        double[] a, int start, int stride, int lines, int spacing, Span<double> householder, double weight)
    {
        if (householder is not [var u, var v, var w])
        {
            for (var line = 0; line < lines; line++)
            {
                ReflectLine(a, start + line * spacing, stride, householder, weight);
            }

            return;
        }

        for (var at = start; lines-- > 0; at += spacing)
        {
            ref var x = ref a[at];
            ref var y = ref a[at + stride];
            ref var z = ref a[at + 2 * stride];
            var along = (0.0 + u * x + v * y + w * z) * weight;
            x -= along * u;
            y -= along * v;
            z -= along * w;
        }
    }

    private static void ReflectLine(double[] a, int start, int stride, Span<double> householder, double weight)
    {
        var along = 0.0;
        for (var i = 0; i < householder.Length; i++)
        {
            along += householder[i] * a[start + i * stride];
        }

        along *= weight;
        for (var i = 0; i < householder.Length; i++)
        {
            a[start + i * stride] -= along * householder[i];
        }
    }
}
