using SweepEngine.Analyses.Attractors;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;

namespace SweepEngine.Analyses;

/// <summary>Turns points into results by chaining passes. One instance serves all threads of a run.</summary>
internal interface IAnalysis
{
    /// <summary><c>points</c> comes first, and its first column is <c>status</c>.</summary>
    IReadOnlyList<ResultTable> Tables { get; }

    /// <summary>Every pass that it may run. Enumerating them builds them.</summary>
    IEnumerable<Pass> Passes { get; }

    /// <summary>Some that are likely to be needed, not built yet, so that threads can share the work.</summary>
    IEnumerable<LazyPass> DeferredPasses => [];

    /// <summary>What the user should know about the limits of these results.</summary>
    IEnumerable<string> Warnings => [];

    /// <summary>For the run's summary: what it did not look for, and doubts about the points computed so far.</summary>
    IEnumerable<string> Notes => [];

    /// <summary>
    /// The search behind it, if its answers are equilibria. Continuation starts its branches from that.
    /// </summary>
    EquilibriumSearch? Equilibria => null;

    /// <summary>Itself, if its answers are attractors. Continuation starts branches of cycles from those.</summary>
    AttractorAnalysis? Attractors => null;

    /// <summary>Does now, on this runner, whatever the first batch would otherwise do for the whole study.</summary>
    void Survey(IPassRunner runner)
    {
    }

    /// <summary>Leaves the results of some points on the back end. Those of one do not depend on the others.</summary>
    /// <param name="points">A sheet that holds nothing but the points. It must outlive the answer.</param>
    Answer Compute(Sheet points);

    /// <summary>
    /// Computes a batch, and downloads the rows of each of <see cref="Tables"/>, whose arrays may be lent from
    /// <see cref="IPassRunner.Results"/>.
    /// </summary>
    sealed ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        using var points = new Sheet(runner, batch.Count, batch.Columns);
        using var answer = Compute(points);
        return answer.Download(Tables);
    }

    /// <summary>Gives or carries each point once. Its rows are those that the other <c>Run</c> would give it.</summary>
    void Run(PointBatch batch, IPassRunner runner, IHandover handover) => handover.Give(null, Run(batch, runner));
}
