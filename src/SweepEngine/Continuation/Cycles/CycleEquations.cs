using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// The periodic boundary value problem of one face, on any mesh, with the memory for solving it by collocation. The
/// unknowns are the orbit, the logarithm of its period unless a forcing sets that, and the parameters.
/// </summary>
internal sealed class CycleEquations
{
    /// <summary>The finite difference of a forcing period by a parameter, near the square root of rounding.</summary>
    private const double DifferenceStep = 1e-7;

    /// <summary>Estimating the errors takes this fraction of the work of a Newton iteration.</summary>
    private const double ErrorCost = 0.2;

    private readonly IntervalCollocation collocation;
    private readonly CyclicBlockSystem cyclicSystem;
    private readonly double[] logPeriodSlopes;
    private double[] stageTerms = [];
    private double[] continuityTerms = [];

    /// <param name="face">The face.</param>
    /// <param name="forcingPeriods">See <see cref="ForcingPeriods"/>.</param>
    public CycleEquations(Face face, int forcingPeriods)
    {
        VectorField = new LogVectorField(face);
        ForcingPeriods = forcingPeriods;
        logPeriodSlopes = new double[face.Slice.Ranges.Length];
        collocation = new IntervalCollocation(VectorField);
        cyclicSystem = new CyclicBlockSystem(face.Size, collocation.FreeParameters);
    }

    public LogVectorField VectorField { get; }

    public Face Face => VectorField.Face;

    public ParameterSlice Slice => Face.Slice;

    /// <summary>Under forcing, how many of its periods make one of the cycle's.</summary>
    public int ForcingPeriods { get; }

    /// <summary>
    /// Goes to the parameters of some unknowns, counts the work to be done there, and gives the period.
    /// </summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="unknowns">The cycle.</param>
    /// <param name="cost">The work, as a multiple of a Newton iteration's.</param>
    public double Prepare(Mesh mesh, double[] unknowns, double cost = 1)
    {
        Slice.Work.Spend(cost * mesh.Count * collocation.Cost);
        Slice.MoveTo(unknowns);
        return Slice.IsForced ? ForcingPeriods * Slice.ForcingPeriod(unknowns) : Math.Exp(unknowns[mesh.OrbitLength]);
    }

    /// <summary>
    /// As <see cref="Paths.Curve.Solve"/>, with the phase condition added unless a forcing sets the phase.
    /// </summary>
    public double[][]? Solve(Mesh mesh, double[] guess, double[][] rows, int directions, double[] weights)
    {
        if (Slice.IsForced)
        {
            FindLogPeriodSlopes(guess[^logPeriodSlopes.Length..]);
        }

        var period = Prepare(mesh, guess);
        var startBlock = VectorField.Size * collocation.Terms;
        var stageBlock = CollocationScheme.Stages * startBlock;
        if (stageTerms.Length < mesh.Count * stageBlock)
        {
            stageTerms = new double[2 * mesh.Count * stageBlock];
            continuityTerms = new double[2 * mesh.Count * startBlock];
        }

        for (var j = 0; j < mesh.Count; j++)
        {
            var nodes = mesh.Nodes(guess, j);
            var ofStages = stageTerms.AsSpan(j * stageBlock, stageBlock);
            var duration = period * mesh.Length(j);
            if (!collocation.Condense(nodes, period * mesh.Phase(j), duration, logPeriodSlopes, ofStages))
            {
                return null;
            }

            var ofNextStart = continuityTerms.AsSpan(j * startBlock, startBlock);
            WriteContinuity(nodes, mesh.Start(guess, j + 1), ofStages, ofNextStart);
        }

        var borders = Slice.IsForced ? rows : [PhaseCondition(mesh, guess, weights), .. rows];
        var results = cyclicSystem.Solve(mesh, continuityTerms, borders, directions);
        for (var side = 0; side < results.Length; side++)
        {
            FillStages(mesh, results[side], isCorrection: side == 0);
        }

        return results;
    }

    /// <summary>Each interval's error, relative to the sizes of the coordinates.</summary>
    public double[] Errors(Mesh mesh, double[] unknowns, double[] sizes)
    {
        var period = Prepare(mesh, unknowns, ErrorCost);
        var scheme = CollocationScheme.Gauss;
        var errors = new double[mesh.Count];
        for (var j = 0; j < mesh.Count; j++)
        {
            var nodes = mesh.Nodes(unknowns, j);
            var duration = period * mesh.Length(j);

            // Without forcing, the rates at this start are still there from the end of the interval before.
            if (j == 0 || Slice.IsForced)
            {
                VectorField.Evaluate(mesh.Start(unknowns, j), period * mesh.Phase(j, Mesh.JustInside));
            }

            var atStart = collocation.Error(nodes, duration, scheme.SlopeAtStart, sizes);
            VectorField.Evaluate(mesh.Start(unknowns, j + 1), period * mesh.Phase(j, 1 - Mesh.JustInside));
            errors[j] = Math.Max(atStart, collocation.Error(nodes, duration, scheme.SlopeAtEnd, sizes));
        }

        return errors;
    }

    /// <summary>The integral phase condition ∫ ⟨δx, x'⟩ dt = 0: no correction slides the orbit along itself.</summary>
    private static double[] PhaseCondition(Mesh mesh, double[] orbit, double[] weights)
    {
        var row = new double[orbit.Length];
        for (var j = 0; j < mesh.Count; j++)
        {
            var slope = mesh.Start(row, j);
            CollocationScheme.Combine(CollocationScheme.Gauss.SlopeAtStart, mesh.Nodes(orbit, j), slope);
            for (var i = 0; i < slope.Length; i++)
            {
                var weight = weights[j * mesh.Width + i];
                slope[i] *= weight * weight / mesh.Length(j);
            }
        }

        return row;
    }

    /// <summary>
    /// The differences go towards the middle of each range, since there may be no value beyond its ends.
    /// </summary>
    private void FindLogPeriodSlopes(double[] parameters)
    {
        for (var k = 0; k < parameters.Length; k++)
        {
            var step = parameters[k] < 0.5 ? DifferenceStep : -DifferenceStep;
            var moved = parameters.Plus(Vectors.Unit(parameters.Length, k), step);
            logPeriodSlopes[k] = Math.Log(Slice.ForcingPeriod(moved) / Slice.ForcingPeriod(parameters)) / step;
        }
    }

    /// <summary>The terms of the next start's correction, which must bring it to the end of this interval.</summary>
    private void WriteContinuity(
        ReadOnlySpan<double> nodes, ReadOnlySpan<double> next, ReadOnlySpan<double> ofStages, Span<double> ofNext)
    {
        var terms = collocation.Terms;
        var atEnd = CollocationScheme.Gauss.AtEnd;
        Span<double> end = stackalloc double[next.Length];
        CollocationScheme.Combine(atEnd, nodes, end);
        CollocationScheme.Combine(atEnd.AsSpan(1), ofStages, ofNext);
        for (var i = 0; i < end.Length; i++)
        {
            ofNext[i * terms + i] += atEnd[0];
            ofNext[i * terms + terms - 1] += end[i] - next[i];
        }
    }

    /// <summary>Completes a result that has its starts and free parameters. A tangent has no constant term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillStages(Mesh mesh, double[] result, bool isCorrection)
    {
        var n = VectorField.Size;
        var rows = CollocationScheme.Stages * n;
        double[] factors = [.. new double[n], .. result.AsSpan(mesh.OrbitLength), isCorrection ? 1 : 0];
        for (var j = 0; j < mesh.Count; j++)
        {
            mesh.Start(result, j).CopyTo(factors);
            for (var at = 0; at < rows; at++)
            {
                var terms = stageTerms.AsSpan((j * rows + at) * factors.Length, factors.Length);
                var sum = 0.0;
                for (var term = 0; term < terms.Length; term++)
                {
                    sum += terms[term] * factors[term];
                }

                result[j * mesh.Width + n + at] = sum;
            }
        }
    }
}
