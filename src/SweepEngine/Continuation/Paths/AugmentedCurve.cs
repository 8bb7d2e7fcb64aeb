using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>Smooth functions of a solution that are 0 at one kind of bifurcation. An instance never changes.</summary>
internal abstract class DefiningCondition
{
    /// <summary>Null outside the equations' domain.</summary>
    public abstract double[]? Values(Curve curve, double[] unknowns);

    /// <summary>The condition as it is best written near a solution that meets it.</summary>
    public virtual DefiningCondition AdaptedTo(Curve curve, double[] unknowns, double[] tangent) => this;
}

/// <summary>
/// A minimally augmented system: the equilibria or cycles that also meet the condition of a bifurcation. It is solved
/// by block elimination. Newton's method moves among the solutions of the inner equations, so the condition's
/// derivatives are needed in only a few directions, and finite differences give them.
/// </summary>
/// <param name="inner">The equilibria or cycles.</param>
/// <param name="condition">What they must meet.</param>
/// <param name="transversals">For each of the condition's values, a direction among them that changes it.</param>
internal sealed class AugmentedCurve(Curve inner, DefiningCondition condition, double[][] transversals)
    : Curve(inner.Face, inner.Weights)
{
    /// <summary>The length of a finite difference, which is well above the error of the inner solutions.</summary>
    private const double DifferenceStep = 1e-5;

    /// <summary>
    /// With differences Newton's method no longer converges quadratically, and eigenvalues add noise.
    /// </summary>
    private const double ToleranceFactor = 10;

    private readonly double[][] transversalRows = Array.ConvertAll(transversals, inner.RowAlong);

    public DefiningCondition Condition => condition;

    public override double Tolerance => ToleranceFactor * inner.Tolerance;

    public override Curve Unaugmented => inner;

    public override Ending StallReason => inner.StallReason;

    public override double[][]? Solve(double[] guess, double[][] rows, bool needsDirections)
    {
        if (inner.Solve(guess, [.. rows, .. transversalRows], needsDirections: true) is not { } solved)
        {
            return null;
        }

        var moved = guess.Plus(solved[0]);
        if (condition.Values(inner, moved) is not { } values)
        {
            return null;
        }

        // Newton's step and each wanted direction get the mixture of transversals that cancels the condition.
        var count = transversals.Length;
        var results = solved[..(needsDirections ? 1 + rows.Length : 1)];
        var across = solved[(1 + rows.Length)..];
        var system = new LinearSystem(count, results.Length);
        void SetColumn(int column, double[]? entries)
        {
            for (var i = 0; i < count; i++)
            {
                system[i, column] = entries?[i] ?? double.NaN;
            }
        }

        for (var i = 0; i < count; i++)
        {
            SetColumn(i, Slopes(moved, across[i], values));
        }

        SetColumn(count, values);
        for (var side = 1; side < results.Length; side++)
        {
            SetColumn(count + side, Slopes(moved, results[side], values));
        }

        system.Solve();
        for (var side = 0; side < results.Length; side++)
        {
            for (var i = 0; i < count; i++)
            {
                results[side] = results[side].Plus(across[i], -system[i, count + side]);
            }
        }

        return results;
    }

    public override Curve AdaptedTo(double[][] vectors)
    {
        var solved = inner.Solve(vectors[0], [RowAlong(vectors[1]), .. transversalRows], needsDirections: true);
        double[][] all = [.. vectors, .. solved?[2..] ?? transversals];
        var curve = inner.AdaptedTo(all);
        all.AsSpan(0, vectors.Length).CopyTo(vectors);
        return new AugmentedCurve(curve, condition.AdaptedTo(curve, all[0], all[1]), all[vectors.Length..]);
    }

    public override Curve Within(ParameterSlice plane) => inner.Within(plane);

    public override StabilitySpectrum? SpectrumAt(double[] unknowns) => inner.SpectrumAt(unknowns);

    public override Solution Describe(double[] unknowns) => inner.Describe(unknowns);

    public override bool AllowsStep(double[] from, double[] to) => inner.AllowsStep(from, to);

    public override double CorrectionSize(double[] correction) => inner.CorrectionSize(correction);

    /// <summary>A forward difference, or a backward one at the end of a range where the equations stop.</summary>
    private double[]? Slopes(double[] at, double[] direction, double[] values)
    {
        double[]? Difference(double step) =>
            condition.Values(inner, at.Plus(direction, step))?.Minus(values).Times(1 / step);

        var step = DifferenceStep / Length(direction);
        return Difference(step) is { } slopes && double.IsFinite(slopes.MaxNorm()) ? slopes : Difference(-step);
    }
}
