using System.Runtime.CompilerServices;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// One period of an orbit, to first order, in scaled coordinates. It is small, so its algebra is done on the host.
/// </summary>
/// <param name="responses">For each coordinate in turn, how the end moves when the start moves along it.</param>
/// <param name="gap">The end minus the start.</param>
/// <param name="flow">The rates at the end; all 0 where forcing fixes the period.</param>
/// <param name="conserved">The gradients of the model's conserved sums.</param>
internal sealed class Monodromy(double[] responses, double[] gap, double[] flow, double[][] conserved)
{
    private readonly int size = gap.Length;

    /// <summary>How far the orbit is from closing.</summary>
    public double Closure => Largest(gap);

    public double Speed => Largest(flow);

    /// <summary>By how much time the end has gone past the start, along the flow.</summary>
    public double Overshoot => NeutralDirections.Dot(flow, gap) / NeutralDirections.Dot(flow, flow);

    public static double Largest(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (var value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    /// <summary>The largest modulus of a Floquet multiplier, leaving out those that are 1 on any orbit.</summary>
    public double LargestMultiplier()
    {
        Span<double> matrix = stackalloc double[size * size];
        WithoutNeutral(alongFlowToo: true, matrix);
        return SpectralRadius(matrix);
    }

    /// <summary>Newton's move for the start, at right angles to the flow, and then the change of the period.</summary>
    public double[] Correction()
    {
        var width = size + 2;
        Span<double> matrix = stackalloc double[size * size], rows = stackalloc double[(size + 1) * width];
        WithoutNeutral(alongFlowToo: false, matrix);
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                rows[i * width + j] = matrix[j * size + i] - (i == j ? 1 : 0);
            }

            rows[i * width + size] = rows[size * width + i] = flow[i];
            rows[i * width + size + 1] = -gap[i];
        }

        (rows[^2], rows[^1]) = (Speed == 0 ? 1 : 0, 0);
        return Solve(rows, size + 1);
    }

    /// <summary>Gauss-Jordan elimination with partial pivoting. Each row ends in its right side.</summary>
    private static double[] Solve(Span<double> rows, int count)
    {
        var width = count + 1;
        for (var k = 0; k < count; k++)
        {
            var pivotRow = rows.Slice(k * width, width);
            for (var i = k + 1; i < count; i++)
            {
                if (Math.Abs(rows[i * width + k]) > Math.Abs(pivotRow[k]))
                {
                    Swap(pivotRow, rows.Slice(i * width, width));
                }
            }

            for (var i = 0; i < count; i++)
            {
                if (i != k)
                {
                    AddMultiple(rows.Slice(i * width, width), -rows[i * width + k] / pivotRow[k], pivotRow);
                }
            }
        }

        var solution = new double[count];
        for (var i = 0; i < count; i++)
        {
            solution[i] = rows[i * width + count] / rows[i * width + i];
        }

        return solution;
    }

    private static void Swap(Span<double> first, Span<double> second)
    {
        for (var i = 0; i < first.Length; i++)
        {
            (first[i], second[i]) = (second[i], first[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddMultiple(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        for (var i = 0; i < target.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    /// <summary>The responses one after another, less their neutral parts, whose multipliers then become 0.</summary>
    private void WithoutNeutral(bool alongFlowToo, Span<double> matrix)
    {
        var neutral = new NeutralDirections();
        foreach (var gradient in conserved)
        {
            neutral.Add(gradient);
        }

        if (alongFlowToo)
        {
            neutral.Add(flow);
        }

        responses.CopyTo(matrix);
        for (var i = 0; i < size; i++)
        {
            neutral.RemoveFrom(matrix.Slice(i * size, size));
        }
    }

    /// <summary>The limit of the k-th root of the norm of the k-th power, which repeated squaring reaches quickly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SpectralRadius(Span<double> power)
    {
        const int Squarings = 30;
        Span<double> squared = stackalloc double[power.Length];
        double log2Radius = 0;
        for (var k = 0; k < Squarings; k++)
        {
            var norm = Largest(power) + 1e-150;
            if (!double.IsFinite(norm))
            {
                return double.NaN;
            }

            // Scaling by a power of two needs no logarithm. What it leaves of the norm is carried into the next square.
            var exponent = Math.ILogB(norm);
            log2Radius += exponent / (double)(1L << k);
            Square(power, Math.ScaleB(1, -exponent), squared);
            squared.CopyTo(power);
        }

        return double.Exp2(log2Radius);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Square(ReadOnlySpan<double> matrix, double scale, Span<double> squared)
    {
        squared.Clear();
        for (var i = 0; i < size; i++)
        {
            for (var k = 0; k < size; k++)
            {
                AddMultiple(squared.Slice(i * size, size), scale * matrix[i * size + k] * scale, matrix.Slice(k * size, size));
            }
        }
    }
}
