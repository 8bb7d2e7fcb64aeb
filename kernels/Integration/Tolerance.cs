using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>The error that each coordinate may take on in one step.</summary>
internal sealed class Tolerance(LogTransform transform, SolverOptions options)
{
    /// <summary>Below this a species that is not logarithmic loses its relative accuracy. Its square is still normal.</summary>
    private const double SmallestDensity = 1e-140;

    /// <summary>The reciprocal of each allowed error.</summary>
    public Sym[] Weights(Sym[] start, Sym[] end, Cond stepIsTiny) => Each(start.Length, i =>
    {
        // No step is short enough to follow a jump away from 0 in relative terms.
        var floor = IsRelative(i) ? Select(Equal(start[i], 0) | stepIsTiny, Absolute(i), SmallestDensity) : Absolute(i);
        return Weight(i, floor, Max(Abs(start[i]), Abs(end[i])));
    });

    /// <summary>Weights that make the row of an absent species the pivot, so that rounding cannot give it a density.</summary>
    public Sym[] PivotWeights(Sym[] start) =>
        Each(start.Length, i => Weight(i, transform.System.IsSpecies[i] ? SmallestDensity : Absolute(i), Abs(start[i])));

    /// <summary>
    /// Whether a species is too far below 0 to be put back there. One that nothing refills could never recover.
    /// </summary>
    public Cond IsNegative(Sym[] end) => Cond.Any(Each(end.Length, i =>
        IsBounded(i) ? end[i] < (transform.System.PerCapita[i] is null ? -Absolute(i) : -SmallestDensity) : false));

    public Sym[] NotNegative(Sym[] coordinates) =>
        Each(coordinates.Length, i => IsBounded(i) ? Max(0, coordinates[i]) : coordinates[i]);

    private Sym Weight(int index, Sym floor, Sym size) =>
        transform.IsLogarithmic[index] ? 1 / options.Rtol : 1 / (floor + options.Rtol * size);

    private bool IsBounded(int index) =>
        transform.System.IsSpecies[index] && !transform.IsLogarithmic[index] && options.FixedStep is null;

    private bool IsRelative(int index) => options.Atol is null && transform.System.IsSpecies[index];

    /// <summary>A small start is taken as a sign of small units.</summary>
    private Sym Absolute(int index) =>
        options.Atol is { } atol ? Math.Max(atol, SmallestDensity) : 1e-3 * options.Rtol * Min(transform.System.Typical(index), 1);
}
