using System.Numerics;
using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// How a linear system with a changing matrix carries disturbances over stretch after stretch, by Radau's scheme.
/// </summary>
internal sealed class Transition
{
    private const int Stages = Scheme.Stages;

    private readonly int size;
    private readonly LinearSystem system;

    /// <summary>The logarithm of a factor that has been taken out of <see cref="Carried"/>.</summary>
    private double exponent;

    public Transition(int size)
    {
        (this.size, system, Carried) = (size, new LinearSystem(Stages * size, size), new double[size * size]);
        for (var i = 0; i < size; i++)
        {
            Carried[i * size + i] = 1;
        }
    }

    /// <summary>By rows. Each column is a disturbance.</summary>
    public double[] Carried { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetStage(int stage, double[] jacobian, double duration)
    {
        var (n, integrals) = (size, Scheme.Radau.Integrals);
        for (var other = 0; other < Stages; other++)
        {
            var weight = -duration * integrals[other * Stages + stage];
            for (var i = 0; i < n; i++)
            {
                var row = system.Row(other * n + i).Slice(stage * n, n);
                for (var j = 0; j < n; j++)
                {
                    row[j] = weight * jacobian[i * n + j];
                }

                row[i] += other == stage ? 1 : 0;
            }
        }
    }

    /// <summary>Carries the disturbances over the stretch whose stages have been set.</summary>
    public void Advance()
    {
        for (var at = 0; at < Stages * size; at++)
        {
            Carried.AsSpan(at % size * size, size).CopyTo(system.Row(at)[(Stages * size)..]);
        }

        system.Solve();
        for (var i = 0; i < size; i++)
        {
            system.Row((Stages - 1) * size + i).Slice(Stages * size, size).CopyTo(Carried.AsSpan(i * size));
        }

        if (Carried.Largest() is (> 1e20 or < 1e-20) and > 0 and var largest)
        {
            exponent += Math.Log(largest);
            Carried.Times(1 / largest).CopyTo(Carried, 0);
        }
    }

    /// <summary>Takes out of every disturbance its part along a direction.</summary>
    public void Remove(double[] direction)
    {
        var square = direction.Dot(direction);
        for (var j = 0; square > 0 && j < size; j++)
        {
            var along = 0.0;
            for (var i = 0; i < size; i++)
            {
                along += direction[i] * Carried[i * size + j];
            }

            for (var i = 0; i < size; i++)
            {
                Carried[i * size + j] -= direction[i] * along / square;
            }
        }
    }

    /// <summary>The eigenvalues, largest first. Those that are lost in the rounding of a far larger one count as 0.</summary>
    public Complex[]? Multipliers()
    {
        var values = Eigenvalues.Of([.. Carried], size)?.OrderByDescending(value => value.Magnitude).ToArray();
        var factor = Math.Exp(Math.Min(exponent, 600));
        return values is null
            ? null
            : Array.ConvertAll(values, value => value.Magnitude < 1e-10 * values[0].Magnitude ? 0 : value * factor);
    }
}
