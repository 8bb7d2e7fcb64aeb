using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>Sets a species to 0 at the moment it falls through a threshold.</summary>
internal sealed class Extinction(IntegrationLoop loop) : ILoopPart
{
    public bool BreaksSlope => loop.Options.ExtinctBelow is not null;

    public IEnumerable<Boundary> Boundaries => loop.Options.ExtinctBelow is not { } threshold || loop.Transform.System.IsMap ? []
        : Enumerable.Range(0, loop.Start.Length).Where(i => loop.Transform.System.IsSpecies[i]).Select(i => Above(i, threshold));

    /// <summary>In a map, what a generation leaves below the threshold is lost wherever it came from.</summary>
    public Sym[] Land(Sym[] end) => loop.Options.ExtinctBelow is not { } threshold ? end
        : [.. end.Select((density, i) => loop.Transform.System.IsSpecies[i]
            ? Select((loop.Start[i] >= threshold | loop.Transform.System.IsMap) & density < threshold, 0, density)
            : density)];

    private Boundary Above(int species, double threshold) =>
        (_, coordinates) => (coordinates[species] - threshold, loop.BandShare * threshold);
}
