using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation;

/// <summary>An edge of the grid whose ends have different outcomes, so that a bifurcation is likely between them.</summary>
/// <param name="Along">The range that it runs along.</param>
/// <param name="Line">The number of the grid's line at which it begins.</param>
/// <param name="Across">With two ranges, its share of the other.</param>
/// <param name="ChangesStableCount">
/// Whether the number of stable equilibria differs, for which only a bifurcation or a jump can account.
/// </param>
internal sealed record Change(int Along, long Line, double Across, bool ChangesStableCount)
{
    /// <summary>The share at some steps of the grid from its start.</summary>
    public double Share(SweptRange range, double steps) => Math.Clamp((Line + steps) / range.GridSteps, 0, 1);
}

/// <summary>One slice of a study, and what its grid has shown there.</summary>
/// <param name="Point">The columns of any of its points.</param>
/// <param name="Ranges">One or two.</param>
internal sealed record Survey(double[] Point, SweptRange[] Ranges)
{
    public List<Change> Changes { get; init; } = [];

    public List<ObservedCycle> Cycles { get; init; } = [];

    public bool FollowsCycles { get; init; }

    /// <summary>Of one range with more steps than this, only every few values get a vertex.</summary>
    public int MostListed { get; init; } = int.MaxValue;

    /// <summary>Whether only the bifurcations behind <see cref="Changes"/> are wanted, which takes far less work.</summary>
    public bool BoundariesOnly { get; init; }
}
