namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// One period of an orbit, to first order, in scaled coordinates. It is small, so its algebra is done on the host.
/// </summary>
/// <param name="responses">For each coordinate, how the end moves when the start moves along it.</param>
/// <param name="gap">The end minus the start.</param>
/// <param name="flow">The rates at the end; all 0 where forcing fixes the period.</param>
/// <param name="conserved">The gradients of the model's conserved sums.</param>
internal sealed class Monodromy(double[][] responses, double[] gap, double[] flow, double[][] conserved)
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
    public double LargestMultiplier() => SpectralRadius(Without([.. conserved, flow]));

    /// <summary>Newton's move for the start, at right angles to the flow, and then the change of the period.</summary>
    public double[] Correction()
    {
        var matrix = Without(conserved);
        var rows = new double[size + 1][];
        for (var i = 0; i < size; i++)
        {
            rows[i] = new double[size + 2];
            for (var j = 0; j < size; j++)
            {
                rows[i][j] = matrix[j * size + i] - (i == j ? 1 : 0);
            }

            rows[i][size] = flow[i];
            rows[i][size + 1] = -gap[i];
        }

        rows[size] = [.. flow, Speed == 0 ? 1 : 0, 0];
        return Solve(rows);
    }

    /// <summary>Gauss-Jordan elimination with partial pivoting. Each row ends in its right side.</summary>
    private static double[] Solve(double[][] rows)
    {
        var count = rows.Length;
        for (var k = 0; k < count; k++)
        {
            for (var i = k + 1; i < count; i++)
            {
                if (Math.Abs(rows[i][k]) > Math.Abs(rows[k][k]))
                {
                    (rows[k], rows[i]) = (rows[i], rows[k]);
                }
            }

            for (var i = 0; i < count; i++)
            {
                if (i != k)
                {
                    AddMultiple(rows[i], -rows[i][k] / rows[k][k], rows[k]);
                }
            }
        }

        var solution = new double[count];
        for (var i = 0; i < count; i++)
        {
            solution[i] = rows[i][count] / rows[i][i];
        }

        return solution;
    }

    private static void AddMultiple(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        for (var i = 0; i < target.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    /// <summary>The responses one after another, less their parts in these directions, whose multipliers then become 0.</summary>
    private double[] Without(double[][] directions)
    {
        var neutral = new NeutralDirections();
        Array.ForEach(directions, neutral.Add);
        var matrix = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            responses[i].CopyTo(matrix, i * size);
            neutral.RemoveFrom(matrix.AsSpan(i * size, size));
        }

        return matrix;
    }

    /// <summary>The limit of the k-th root of the norm of the k-th power, which repeated squaring reaches quickly.</summary>
    private double SpectralRadius(double[] power)
    {
        const int Squarings = 28;
        var squared = new double[power.Length];
        double logRadius = 0;
        for (var k = 0; k < Squarings; k++)
        {
            var norm = Largest(power) + 1e-150;
            logRadius += Math.Log(norm) / (1L << k);
            var scale = 1 / (norm * norm);
            Array.Clear(squared);
            for (var i = 0; i < size; i++)
            {
                for (var j = 0; j < size; j++)
                {
                    AddMultiple(squared.AsSpan(i * size, size), scale * power[i * size + j], power.AsSpan(j * size, size));
                }
            }

            (power, squared) = (squared, power);
        }

        return Math.Exp(logRadius);
    }
}
