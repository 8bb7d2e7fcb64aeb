namespace SweepEngine.Analyses.Attractors;

/// <summary>One period of an orbit, to first order, in scaled coordinates. It is small, so its algebra is done on the host.</summary>
internal sealed class Monodromy(int size)
{
    /// <summary>How each coordinate's end moves with each one's start, by rows.</summary>
    public double[] Matrix { get; } = new double[size * size];

    /// <summary>The end minus the start.</summary>
    public double[] Gap { get; } = new double[size];

    /// <summary>The rates at the end; all 0 where forcing fixes the period.</summary>
    public double[] Flow { get; } = new double[size];

    public static double Largest(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (var value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    /// <summary>The largest modulus of a Floquet multiplier, leaving out the 1 that belongs to the flow.</summary>
    public double LargestMultiplier()
    {
        double[] across = [.. Matrix];
        var squaredSpeed = Dot(Flow, Flow, 1);
        for (var column = 0; column < size && squaredSpeed != 0; column++)
        {
            var along = Dot(Flow, Matrix.AsSpan(column), size) / squaredSpeed;
            for (var row = 0; row < size; row++)
            {
                across[row * size + column] -= Flow[row] * along;
            }
        }

        return SpectralRadius(across);
    }

    /// <summary>By how much time the end has gone past the start, along the flow.</summary>
    public double Overshoot() => Dot(Flow, Gap, 1) / Dot(Flow, Flow, 1);

    /// <summary>Newton's move for the start, at right angles to the flow, and then the change of the period.</summary>
    public double[] Correction()
    {
        var rows = new double[size + 1][];
        for (var i = 0; i < size; i++)
        {
            rows[i] = [.. Matrix.AsSpan(i * size, size), Flow[i], -Gap[i]];
            rows[i][i] -= 1;
        }

        rows[size] = [.. Flow, Largest(Flow) == 0 ? 1 : 0, 0];
        return Solve(rows);
    }

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int strideOfB)
    {
        double sum = 0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i * strideOfB];
        }

        return sum;
    }

    /// <summary>Gauss-Jordan elimination with partial pivoting. Each row ends in its right side.</summary>
    private static double[] Solve(double[][] rows)
    {
        var count = rows.Length;
        for (var k = 0; k < count; k++)
        {
            for (var i = k + 1; i < count; i++)
            {
                (rows[k], rows[i]) = Math.Abs(rows[i][k]) > Math.Abs(rows[k][k]) ? (rows[i], rows[k]) : (rows[k], rows[i]);
            }

            for (var i = 0; i < count; i++)
            {
                var factor = i == k ? 0 : rows[i][k] / rows[k][k];
                for (var j = k; factor != 0 && j <= count; j++)
                {
                    rows[i][j] -= factor * rows[k][j];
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
            for (var row = 0; row < size; row++)
            {
                for (var column = 0; column < size; column++)
                {
                    squared[row * size + column] = scale * Dot(power.AsSpan(row * size, size), power.AsSpan(column), size);
                }
            }

            (power, squared) = (squared, power);
        }

        return Math.Exp(logRadius);
    }
}
