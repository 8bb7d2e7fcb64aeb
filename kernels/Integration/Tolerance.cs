using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>The error that each coordinate may take on in one step.</summary>
internal sealed class Tolerance(LogTransform transform, SolverOptions options)
{
    /// <summary>
    /// Below this a species that is not logarithmic loses its relative accuracy. Its square is still a normal double.
    /// </summary>
    private const double SmallestDensity = 1e-140;

    /// <summary>
    /// Without an absolute tolerance, a state is held to the relative one down to this share of its size.
    /// </summary>
    private const double AtolOverRtol = 1e-3;

    private readonly OdeSystem system = transform.System;

    /// <summary>The reciprocal of each allowed error.</summary>
    public Sym[] Weights(Sym[] start, Sym[] end, Cond stepIsTiny) => Each(start.Length, i =>
    {
        // No step is short enough to follow a jump away from 0 in relative terms.
        var leavesZero = Equal(start[i], 0) | stepIsTiny;
        var floor = IsRelative(i) ? Select(leavesZero, Absolute(i), SmallestDensity) : Absolute(i);
        return Weight(i, floor, Max(Abs(start[i]), Abs(end[i])));
    });

    /// <summary>The error allowed in each coordinate at one place. A species at 0 is exactly there.</summary>
    public Sym[] Errors(Sym[] place) => Each(place.Length, i =>
    {
        var error = (IsRelative(i) ? 0 : Absolute(i)) + options.Rtol * Abs(place[i]);
        return transform.IsLogarithmic[i] ? options.Rtol : Select(system.IsSpecies[i] & Equal(place[i], 0), 0, error);
    });

    /// <summary>Weights that make the row of an absent species the pivot, so that rounding cannot revive it.</summary>
    public Sym[] PivotWeights(Sym[] start) =>
        Each(start.Length, i => Weight(i, system.IsSpecies[i] ? SmallestDensity : Absolute(i), Abs(start[i])));

    /// <summary>
    /// Whether a species is too far below 0 to be put back there. One with a per-capita rate gets no leeway, because
    /// nothing flows into it, and it could never recover from 0.
    /// </summary>
    public Cond IsNegative(Sym[] end)
    {
        Sym Lowest(int i) => system.PerCapita[i] is null ? -Absolute(i) : -SmallestDensity;
        return Cond.Any(Each(end.Length, i => IsBounded(i) ? end[i] < Lowest(i) : false));
    }

    public Sym[] NotNegative(Sym[] coordinates) => Each(coordinates.Length, i => NotNegative(i, coordinates[i]));

    public Sym NotNegative(int index, Sym coordinate) => IsBounded(index) ? Max(0, coordinate) : coordinate;

    private Sym Weight(int index, Sym floor, Sym size) =>
        transform.IsLogarithmic[index] ? 1 / options.Rtol : 1 / (floor + options.Rtol * size);

    private bool IsBounded(int index) =>
        system.IsSpecies[index] && !transform.IsLogarithmic[index] && options.FixedStep is null;

    private bool IsRelative(int index) => options.Atol is null && system.IsSpecies[index];

    /// <summary>A small start is taken as a sign of small units.</summary>
    private Sym Absolute(int index) => options.Atol is { } atol
        ? Math.Max(atol, SmallestDensity)
        : AtolOverRtol * options.Rtol * Min(system.Typical(index), 1);
}
