using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// A face's vector field after the log transform. Its <i>coordinates</i> are the logarithms of the species, which keep
/// their digits in the deepest trough of a cycle, and the other states as they are. The arrays hold the values of the
/// last <see cref="Evaluate"/>.
/// </summary>
internal sealed class LogVectorField(Face face)
{
    /// <summary>A rarer species is evaluated as if it were here, just short of underflow.</summary>
    private const double LeastLogarithm = -690;

    private readonly double[] free = new double[face.Size];
    private readonly bool[] isLogarithm = [.. face.Free.Select((_, i) => face.IsSpecies(i))];

    /// <summary>
    /// A logarithm's rate is the per-capita rate. A species that has none as a formula gets it by division.
    /// </summary>
    private readonly bool[] needsDivision = [.. face.Free.Select((_, i) => face.IsSpecies(i) && !face.IsPerCapita(i))];

    public Face Face => face;

    public int Size => free.Length;

    public double[] Rates => face.Growth;

    public double[] Jacobian => face.Jacobian;

    public double[] ParameterSlopes => face.ParameterSlopes;

    public double[] Coordinates(double[] state) =>
        [.. face.Free.Select((at, i) => isLogarithm[i] ? Math.Log(state[at]) : state[at])];

    /// <inheritdoc cref="ParameterSlice.Report"/>
    public double[] Report(ReadOnlySpan<double> coordinates, double time)
    {
        SetState(coordinates);
        return face.Slice.Report(face.State, time);
    }

    /// <summary>Fills the arrays. False if a species that a conserved sum gives is not above 0.</summary>
    public bool Evaluate(ReadOnlySpan<double> coordinates, double time)
    {
        var isInside = SetState(coordinates);
        face.Evaluate(time);
        var size = free.Length;
        var jacobian = face.Jacobian;
        for (var j = 0; j < size; j++)
        {
            if (isLogarithm[j])
            {
                for (var i = 0; i < size; i++)
                {
                    jacobian[i * size + j] *= free[j];
                }
            }
        }

        for (var i = 0; i < size; i++)
        {
            if (needsDivision[i])
            {
                DivideByDensity(i);
            }
        }

        return isInside;
    }

    private bool SetState(ReadOnlySpan<double> coordinates)
    {
        for (var i = 0; i < free.Length; i++)
        {
            free[i] = isLogarithm[i] ? Math.Exp(Math.Max(coordinates[i], LeastLogarithm)) : coordinates[i];
        }

        return face.SetState(free);
    }

    /// <summary>Turns f into f/x. By the quotient rule its derivative by log x also loses f/x.</summary>
    private void DivideByDensity(int i)
    {
        foreach (ref var entry in Jacobian.AsSpan(i * Size, Size))
        {
            entry /= free[i];
        }

        for (var k = i; k < ParameterSlopes.Length; k += Size)
        {
            ParameterSlopes[k] /= free[i];
        }

        Rates[i] /= free[i];
        Jacobian[i * Size + i] -= Rates[i];
    }
}
