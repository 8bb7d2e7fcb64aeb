using SweepEngine.Analyses.Equilibria.Seeding;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>Finds the equilibria of some points, and the one that governs each.</summary>
internal sealed class EquilibriumSearch
{
    private readonly SeededSearch? seeded;

    /// <param name="study">The study.</param>
    /// <param name="keepsInvadable">Whether to look for equilibria that can be invaded too.</param>
    /// <param name="isSeeded">Whether to survey the whole plan first, which pays if many of its points are asked about.</param>
    public EquilibriumSearch(StudyDefinition study, bool keepsInvadable = false, bool isSeeded = false)
    {
        Full = new FullSearch(study, keepsInvadable);
        seeded = isSeeded && Lattice.For(study.Plan, Full.Effort) is { } lattice ? new SeededSearch(Full, lattice) : null;
    }

    public FullSearch Full { get; }

    public EquilibriumKernels Kernels => Full.Kernels;

    public IEnumerable<Pass> Passes => Full.Passes.Concat(seeded?.Passes ?? []);

    public EquilibriumSet NewSet(PointBatch batch, IPassRunner runner) => new(Full.Sets, batch, runner);

    /// <summary>Fills a new set, with the governing members first.</summary>
    /// <returns>Some rows, among which are all that seem to lack an equilibrium.</returns>
    public RowSet Run(EquilibriumSet set)
    {
        var unusual = seeded?.Run(set) ?? set.Sheet.All;
        if (seeded is null)
        {
            Full.Run(set, unusual);
        }

        Full.Governing.Choose(set, unusual);
        return unusual;
    }

    /// <summary>The equilibria at some places, on the host. The governing one comes first, if any governs.</summary>
    public List<FoundEquilibrium>[] Find(PointBatch batch, IPassRunner runner)
    {
        using var set = NewSet(batch, runner);
        Run(set);
        return set.Download();
    }
}
