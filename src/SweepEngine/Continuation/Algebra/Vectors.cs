namespace SweepEngine.Continuation.Algebra;

/// <summary>Arithmetic on arrays. Sums run in order, so that results do not depend on the processor.</summary>
internal static class Vectors
{
    /// <summary>About the golden angle in radians, whose multiples are as far from repeating as any.</summary>
    private const double GoldenAngle = 2.4;

    /// <summary>a + factor b.</summary>
    public static double[] Plus(this double[] a, double[] b, double factor = 1)
    {
        var sum = new double[a.Length];
        for (var i = 0; i < sum.Length; i++)
        {
            sum[i] = a[i] + factor * b[i];
        }

        return sum;
    }

    public static double[] Minus(this double[] a, double[] b) => a.Plus(b, -1);

    public static double[] Times(this double[] a, double factor)
    {
        var product = new double[a.Length];
        for (var i = 0; i < product.Length; i++)
        {
            product[i] = factor * a[i];
        }

        return product;
    }

    public static double Dot(this double[] a, double[] b)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>The Euclidean norm.</summary>
    public static double Norm(this double[] a) => Math.Sqrt(a.Dot(a));

    /// <summary>The largest absolute value, or NaN if there is one.</summary>
    public static double MaxNorm(this double[] a)
    {
        var largest = 0.0;
        foreach (var value in a)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    public static double[] Unit(int length, int position)
    {
        var unit = new double[length];
        unit[position] = 1;
        return unit;
    }

    /// <summary>A fixed vector without a pattern, which no symmetry of a model makes orthogonal to a mode.</summary>
    public static double[] Generic(int length)
    {
        var vector = new double[length];
        for (var i = 0; i < length; i++)
        {
            vector[i] = Math.Cos(1 + GoldenAngle * i);
        }

        return vector;
    }
}
