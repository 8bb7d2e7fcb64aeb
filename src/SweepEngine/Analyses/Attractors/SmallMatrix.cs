namespace SweepEngine.Analyses.Attractors;

/// <summary>Dense algebra on the host, for the one small matrix that a whole period of integration yields.</summary>
internal static class SmallMatrix
{
    /// <summary>Gaussian elimination with partial pivoting. Each row ends in its right side, and is overwritten.</summary>
    public static double[] Solve(double[][] rows)
    {
        var size = rows.Length;
        for (var k = 0; k < size; k++)
        {
            for (var i = k + 1; i < size; i++)
            {
                (rows[k], rows[i]) = Math.Abs(rows[i][k]) > Math.Abs(rows[k][k]) ? (rows[i], rows[k]) : (rows[k], rows[i]);
            }

            for (var i = 0; i < size; i++)
            {
                AddMultiple(rows[i], i == k ? 0 : -rows[i][k] / rows[k][k], rows[k]);
            }
        }

        return [.. rows.Select((row, i) => row[size] / row[i])];
    }

    /// <summary>The largest modulus of an eigenvalue, as the limit of the k-th root of the norm of the k-th power.</summary>
    public static double SpectralRadius(double[][] matrix)
    {
        const int Squarings = 30;
        double[][] power = Array.ConvertAll(matrix, row => (double[])[.. row]), squared = Array.ConvertAll(matrix, row => new double[row.Length]);
        double logRadius = 0;
        for (var k = 0; k < Squarings; k++)
        {
            var norm = 1e-300;
            foreach (var row in power)
            {
                foreach (var entry in row)
                {
                    norm += Math.Abs(entry);
                }
            }

            logRadius += Math.Log(norm) / (1L << k);
            for (var i = 0; i < power.Length; i++)
            {
                Array.Clear(squared[i]);
                for (var j = 0; j < power.Length; j++)
                {
                    AddMultiple(squared[i], power[i][j] / norm / norm, power[j]);
                }
            }

            (power, squared) = (squared, power);
        }

        return Math.Exp(logRadius);
    }

    private static void AddMultiple(double[] target, double factor, double[] source)
    {
        for (var j = 0; factor != 0 && j < target.Length; j++)
        {
            target[j] += factor * source[j];
        }
    }
}
