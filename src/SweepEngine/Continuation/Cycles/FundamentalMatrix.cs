using System.Numerics;
using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// The solution of the variational equation Φ' = A(t) Φ from Φ = I, step by step with the Radau IIA method. After one
/// period of a cycle it is the monodromy matrix.
/// </summary>
internal sealed class FundamentalMatrix
{
    private const int Stages = CollocationScheme.Stages;

    /// <summary>A factor is taken out once the norm leaves this range, long before its square could overflow.</summary>
    private const double LeastNorm = 1e-20, LargestNorm = 1e20;

    /// <summary>The factor's logarithm is cut off here, which leaves room for the norm short of overflow.</summary>
    private const double LargestLogFactor = 600;

    /// <summary>
    /// An eigenvalue below this fraction of the largest is lost in that one's error, and counts as 0.
    /// </summary>
    private const double LeastRelativeModulus = 1e-10;

    private readonly int size;
    private readonly LinearSystem stageSystem;

    /// <summary>Φ by rows, less the factor.</summary>
    private readonly double[] entries;
    private double logFactor;

    public FundamentalMatrix(int size)
    {
        this.size = size;
        stageSystem = new LinearSystem(Stages * size, size);
        entries = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            entries[i * size + i] = 1;
        }
    }

    /// <summary>Gives A, by rows, at one stage of the next step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetStage(int stage, double[] jacobian, double duration)
    {
        var n = size;
        var coefficients = CollocationScheme.Radau.Coefficients;
        for (var equation = 0; equation < Stages; equation++)
        {
            var weight = -duration * coefficients[equation * Stages + stage];
            for (var i = 0; i < n; i++)
            {
                var row = stageSystem.Row(equation * n + i).Slice(stage * n, n);
                for (var j = 0; j < n; j++)
                {
                    row[j] = weight * jacobian[i * n + j];
                }

                row[i] += equation == stage ? 1 : 0;
            }
        }
    }

    /// <summary>Takes the step whose stages have been set.</summary>
    public void Advance()
    {
        var unknowns = Stages * size;
        for (var at = 0; at < unknowns; at++)
        {
            entries.AsSpan(at % size * size, size).CopyTo(stageSystem.Row(at)[unknowns..]);
        }

        stageSystem.Solve();
        for (var i = 0; i < size; i++)
        {
            var ofLastStage = stageSystem.Row(unknowns - size + i).Slice(unknowns, size);
            ofLastStage.CopyTo(entries.AsSpan(i * size));
        }

        var norm = entries.MaxNorm();
        if (norm is > LargestNorm or (> 0 and < LeastNorm))
        {
            logFactor += Math.Log(norm);
            entries.Times(1 / norm).CopyTo(entries, 0);
        }
    }

    /// <summary>Takes out of every column its part along a direction.</summary>
    public void ProjectOut(double[] direction)
    {
        var square = direction.Dot(direction);
        if (!(square > 0))
        {
            return;
        }

        for (var j = 0; j < size; j++)
        {
            var along = 0.0;
            for (var i = 0; i < size; i++)
            {
                along += direction[i] * entries[i * size + j];
            }

            for (var i = 0; i < size; i++)
            {
                entries[i * size + j] -= direction[i] * along / square;
            }
        }
    }

    /// <summary>Largest first, or null if they cannot be found.</summary>
    public Complex[]? EigenvaluesByModulus()
    {
        if (Eigenvalues.Of([.. entries], size) is not { } unsorted)
        {
            return null;
        }

        var values = unsorted.OrderByDescending(value => value.Magnitude).ToArray();
        var least = LeastRelativeModulus * values[0].Magnitude;
        var factor = Math.Exp(Math.Min(logFactor, LargestLogFactor));
        return Array.ConvertAll(values, value => value.Magnitude < least ? 0 : value * factor);
    }
}
