using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>Sets a species to 0 at the moment it falls through <see cref="SolverOptions.ExtinctBelow"/>.</summary>
internal sealed class Extinction(IntegrationLoop loop) : ILoopPart
{
    private readonly OdeSystem system = loop.Transform.System;

    public bool BreaksSlope => loop.Options.ExtinctBelow is not null;

    public IEnumerable<EventFunction> EventFunctions => loop.Options.ExtinctBelow is { } threshold && !system.IsMap
        ? Enumerable.Range(0, system.Size).Where(i => system.IsSpecies[i]).Select(i => Above(i, threshold))
        : [];

    public Sym[] Land(Sym[] end)
    {
        if (loop.Options.ExtinctBelow is not { } threshold)
        {
            return end;
        }

        // In a map, what a generation leaves below the threshold is lost wherever it came from.
        Cond DiesOut(int i) => (loop.Start[i] >= threshold | system.IsMap) & end[i] < threshold;
        return LoopVariables.Each(end.Length, i => system.IsSpecies[i] ? Select(DiesOut(i), 0, end[i]) : end[i]);
    }

    private EventFunction Above(int species, double threshold) =>
        (_, coordinates) => new EventValue(coordinates[species] - threshold, loop.BandShare * threshold);
}
