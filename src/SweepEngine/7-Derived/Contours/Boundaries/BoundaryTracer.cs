using System.Runtime.CompilerServices;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Studies;

namespace SweepEngine.Contours.Boundaries;

/// <summary>Looks for bifurcations wherever the regime, the species present or the number of stable equilibria changes.</summary>
internal sealed class BoundaryTracer(StudyDefinition study, EquilibriumSearch search, Prober prober) : Tracer
{
    private readonly int regime = prober.Column("regime");
    private readonly int present = prober.Column("present");
    private readonly int stableCount = prober.Column("stable_count");

    public override IEnumerable<int> Columns => [regime, present, stableCount];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Read(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        ReadOnlySpan<double> regimes = columns[regime].AsSpan(start), species = columns[present].AsSpan(start);
        ReadOnlySpan<double> counts = columns[stableCount].AsSpan(start);
        for (var i = 0; i < zones.Length; i++)
        {
            zones[i] = double.IsNaN(regimes[i]) ? -1 : (int)(Mix(Mix(Mix(0, regimes[i]), species[i]), counts[i]) >> 32);
        }
    }

    public override List<Vertex> Trace(IReadOnlyList<Crossing> crossings, IReadOnlyList<Vertex> found)
    {
        var solver = new BranchSolver(study, search, prober.Grid);
        var survey = new BoundarySurvey(solver, new Bifurcations(study.Model, solver), prober);
        return survey.Run(crossings.Select(crossing => crossing.Edge));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong hash, double code) =>
        (hash ^ hash >> 29 ^ (ulong)double.ConvertToIntegerNative<long>(code + 1)) * 0x9E3779B97F4A7C15;
}
