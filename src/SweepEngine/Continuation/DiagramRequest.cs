using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation;

/// <summary>An edge of the grid whose ends have different outcomes, so that a bifurcation is likely on it.</summary>
/// <param name="Along">The parameter that it runs along.</param>
/// <param name="Line">The number of the grid's line at which it begins.</param>
/// <param name="Across">With two parameters, the value of the other.</param>
/// <param name="ChangesStableCount">
/// Whether the number of stable equilibria differs, for which only a bifurcation or a jump can account.
/// </param>
internal sealed record OutcomeChange(int Along, long Line, double Across, bool ChangesStableCount)
{
    /// <summary>Its length in steps of the grid, which is more than 1 for an edge of the study's coarser one.</summary>
    public long Steps { get; init; } = 1;

    /// <summary>The parameter at some lengths of the edge from its start, so that 1 gives its end.</summary>
    public double ParameterAt(SweptRange range, double lengths) =>
        Math.Clamp((Line + lengths * Steps) / range.GridSteps, 0, 1);

    /// <summary>The edge with its neighbour on each side, for a bifurcation that lies on a point of the grid.</summary>
    public (double Low, double High) Surroundings(SweptRange range) => (ParameterAt(range, -1), ParameterAt(range, 2));
}

/// <summary>One slice of a study, what its points have shown there, and how much of its diagram is wanted.</summary>
/// <param name="Point">The columns of any of its points.</param>
/// <param name="Ranges">One or two.</param>
internal sealed record DiagramRequest(double[] Point, SweptRange[] Ranges)
{
    public List<OutcomeChange> Changes { get; init; } = [];

    /// <summary>The edges at whose ends the table <c>equilibria</c> lists different numbers of them.</summary>
    public List<OutcomeChange> ListChanges { get; init; } = [];

    public List<ObservedCycle> Cycles { get; init; } = [];

    /// <summary>Over one range, the runs of Newton's method that may be spent on looking for narrow isolas.</summary>
    public int SolvesForIsolas { get; init; }

    public bool FollowsCycles { get; init; }

    /// <summary>Of one range with more steps than this, only every few values get a vertex.</summary>
    public int MostOutputPoints { get; init; } = int.MaxValue;

    /// <summary>
    /// Whether only the bifurcations behind <see cref="Changes"/> are wanted, which is far less work.
    /// </summary>
    public bool BoundariesOnly { get; init; }
}
