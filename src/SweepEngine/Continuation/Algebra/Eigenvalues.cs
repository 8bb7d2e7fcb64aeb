using System.Numerics;

namespace SweepEngine.Continuation.Algebra;

/// <summary>The eigenvalues of one real matrix: balancing, reduction to Hessenberg form, and Francis's double shifts.</summary>
internal static class Eigenvalues
{
    private const double Rounding = 1.2e-16;
    private const int MostSweeps = 60;

    /// <summary>Null if an entry is not finite, or the iteration does not settle. The matrix, by rows, is overwritten.</summary>
    public static Complex[]? Of(double[] a, int n)
    {
        if (!double.IsFinite(a.Largest()))
        {
            return null;
        }

        Span<double> normal = stackalloc double[Math.Max(n, 3)];
        if (n > 2)
        {
            Balance(a, n);
        }

        for (var k = 1; k < n - 1; k++)
        {
            ClearBelow(a, n, k, normal[..(n - k)], 0, n - 1);
        }

        var values = new Complex[n];
        for (int last = n - 1, sweeps = 0; last >= 0;)
        {
            var first = last;
            while (first > 0 && !IsNegligible(a, n, first))
            {
                first--;
            }

            if (first == last)
            {
                (values[last], last, sweeps) = (a[last * n + last], last - 1, 0);
            }
            else if (first == last - 1)
            {
                var corner = first * n + first;
                (values[first], values[last]) = OfPair(a[corner], a[corner + 1], a[corner + n], a[corner + n + 1]);
                (last, sweeps) = (last - 2, 0);
            }
            else if (++sweeps > MostSweeps)
            {
                return null;
            }
            else
            {
                Sweep(a, n, first, last, isStuck: sweeps % 10 == 0, normal);
            }
        }

        return values;
    }

    private static bool IsNegligible(double[] a, int n, int row) =>
        Math.Abs(a[row * n + row - 1]) <= Rounding * (Math.Abs(a[row * n + row]) + Math.Abs(a[(row - 1) * n + row - 1]));

    private static (Complex, Complex) OfPair(double a, double b, double c, double d)
    {
        var half = (a - d) / 2;
        var discriminant = half * half + b * c;
        if (discriminant < 0)
        {
            return (new((a + d) / 2, Math.Sqrt(-discriminant)), new((a + d) / 2, -Math.Sqrt(-discriminant)));
        }

        // Written as moves from the diagonal, so that a small eigenvalue beside a large one keeps its digits.
        var gap = half + Math.CopySign(Math.Sqrt(discriminant), half);
        var move = gap == 0 ? 0 : b * c / gap;
        return (a + move, d - move);
    }

    /// <summary>Rescales the states by powers of 2 until each one's row and column are about equally large.</summary>
    private static void Balance(double[] a, int n)
    {
        for (var (round, changed) = (0, true); changed && round < 20; round++)
        {
            changed = false;
            for (var i = 0; i < n; i++)
            {
                double row = 0, column = 0;
                for (var j = 0; j < n; j++)
                {
                    (row, column) = j == i ? (row, column) : (row + Math.Abs(a[i * n + j]), column + Math.Abs(a[j * n + i]));
                }

                // A state that only gives or only takes has its own eigenvalue, whatever its ties.
                var isLoose = row == 0 || column == 0;
                if (isLoose || row > 8 * column || column > 8 * row)
                {
                    var factor = isLoose ? 0 : Math.ScaleB(1, (Math.ILogB(row) - Math.ILogB(column)) / 2);
                    changed |= row + column > 0;
                    for (var j = 0; j < n; j++)
                    {
                        a[j * n + i] *= j == i ? 1 : factor;
                        a[i * n + j] *= j == i ? 1 : isLoose ? 0 : 1 / factor;
                    }
                }
            }
        }
    }

    private static void Sweep(double[] a, int n, int first, int last, bool isStuck, Span<double> normal)
    {
        double At(int row, int column) => a[row * n + column];
        var sum = At(last - 1, last - 1) + At(last, last);
        var product = At(last - 1, last - 1) * At(last, last) - At(last - 1, last) * At(last, last - 1);
        if (isStuck)
        {
            var shift = At(last, last) + 0.7 * (Math.Abs(At(last, last - 1)) + Math.Abs(At(last - 1, last - 2)));
            (sum, product) = (2 * shift, shift * shift);
        }

        var (top, below) = (At(first, first), At(first + 1, first));
        normal[0] = top * (top - sum) + At(first, first + 1) * below + product;
        normal[1] = below * (top + At(first + 1, first + 1) - sum);
        normal[2] = below * At(first + 2, first + 1);
        Reflect(a, n, first, normal[..3], first, last);
        for (var k = first + 1; k < last; k++)
        {
            ClearBelow(a, n, k, normal[..Math.Min(3, last - k + 1)], first, last);
        }
    }

    /// <summary>Clears the entries under row k of the column before it.</summary>
    private static void ClearBelow(double[] a, int n, int k, Span<double> normal, int first, int last)
    {
        for (var i = 0; i < normal.Length; i++)
        {
            normal[i] = a[(k + i) * n + k - 1];
        }

        Reflect(a, n, k, normal, first, last);
        for (var i = 1; i < normal.Length; i++)
        {
            a[(k + i) * n + k - 1] = 0;
        }
    }

    /// <summary>
    /// Applies to both sides of a block the reflection that turns a vector, from row k on, onto its first axis.
    /// </summary>
    private static void Reflect(double[] a, int n, int k, Span<double> normal, int first, int last)
    {
        var rest = 0.0;
        foreach (var part in normal[1..])
        {
            rest += part * part;
        }

        if (rest < 1e-300)
        {
            return;
        }

        var length = Math.CopySign(Math.Sqrt(rest + normal[0] * normal[0]), normal[0]);
        normal[0] += length;
        var weight = 1 / (length * normal[0]);
        for (var column = Math.Max(first, k - 1); column <= last; column++)
        {
            Mirror(a, k * n + column, n, normal, weight);
        }

        for (var row = first; row <= Math.Min(last, k + normal.Length); row++)
        {
            Mirror(a, row * n + k, 1, normal, weight);
        }
    }

    private static void Mirror(double[] a, int start, int step, Span<double> normal, double weight)
    {
        var along = 0.0;
        for (var i = 0; i < normal.Length; i++)
        {
            along += normal[i] * a[start + i * step];
        }

        along *= weight;
        for (var i = 0; i < normal.Length; i++)
        {
            a[start + i * step] -= along * normal[i];
        }
    }
}
