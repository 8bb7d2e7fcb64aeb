namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// The directions in which no orbit attracts or repels: along its own flow, and across the sums that the model
/// conserves. Left in, they would hide the contraction of all the others. Vectors are in scaled coordinates.
/// </summary>
internal sealed class NeutralDirections
{
    private readonly List<double[]> basis = [];

    /// <summary>A direction of length 0, such as the flow of a forced model, is passed over.</summary>
    public void Add(double[] direction)
    {
        double[] rest = [.. direction];
        RemoveFrom(rest);
        var length = Math.Sqrt(Dot(rest, rest));
        if (length > 1e-8 * Math.Sqrt(Dot(direction, direction)))
        {
            for (var i = 0; i < rest.Length; i++)
            {
                rest[i] /= length;
            }

            basis.Add(rest);
        }
    }

    public void RemoveFrom(Span<double> vector)
    {
        foreach (var axis in basis)
        {
            var along = Dot(axis, vector);
            for (var i = 0; i < vector.Length; i++)
            {
                vector[i] -= along * axis[i];
            }
        }
    }

    /// <summary>Summed in order: a vectorised sum would make results depend on the processor.</summary>
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }
}
