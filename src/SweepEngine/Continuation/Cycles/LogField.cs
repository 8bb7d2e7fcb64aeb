using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// A face's rates in <i>coordinates</i>: the logarithms of its species, which keep their digits in the deepest trough of
/// a cycle, and its other states as they are. Its arrays are those of the last <see cref="Evaluate"/>.
/// </summary>
internal sealed class LogField(Face face)
{
    private const double LeastLogarithm = -690;

    private readonly double[] free = new double[face.Size];
    private readonly bool[] isLogarithm = [.. face.Free.Select((_, i) => face.IsSpecies(i))];
    private readonly bool[] isDivided = [.. face.Free.Select((_, i) => face.IsSpecies(i) && !face.IsPerCapita(i))];

    public Face Face => face;

    public int Size => free.Length;

    public double[] Rates => face.Growth;

    public double[] Jacobian => face.Jacobian;

    public double[] Drift => face.Drift;

    public double[] Coordinates(double[] state) =>
        [.. face.Free.Select((at, i) => isLogarithm[i] ? Math.Log(state[at]) : state[at])];

    /// <summary>Sets the face's state.</summary>
    public bool Place(ReadOnlySpan<double> coordinates)
    {
        for (var i = 0; i < free.Length; i++)
        {
            free[i] = isLogarithm[i] ? Math.Exp(Math.Max(coordinates[i], LeastLogarithm)) : coordinates[i];
        }

        return face.Place(free);
    }

    /// <summary>What a solution reports at a place and time.</summary>
    public double[] Report(ReadOnlySpan<double> coordinates, double time)
    {
        Place(coordinates);
        return face.Slice.Report(face.State, time);
    }

    public bool Evaluate(ReadOnlySpan<double> coordinates, double time)
    {
        var isInside = Place(coordinates);
        face.Evaluate(time);
        var (size, jacobian) = (free.Length, face.Jacobian);
        for (var j = 0; j < size; j++)
        {
            for (var i = 0; isLogarithm[j] && i < size; i++)
            {
                jacobian[i * size + j] *= free[j];
            }
        }

        for (var i = 0; i < size; i++)
        {
            if (isDivided[i])
            {
                Divide(i);
            }
        }

        return isInside;
    }

    private void Divide(int i)
    {
        foreach (ref var entry in Jacobian.AsSpan(i * Size, Size))
        {
            entry /= free[i];
        }

        for (var k = i; k < Drift.Length; k += Size)
        {
            Drift[k] /= free[i];
        }

        Jacobian[i * Size + i] -= Rates[i] /= free[i];
    }
}
