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

    /// <summary>What the user should know about the limits of these results.</summary>
    IEnumerable<string> Warnings => [];

    /// <summary>For the run's summary: what it did not look for, and doubts about the points computed so far.</summary>
    IEnumerable<string> Notes => [];

    /// <summary>Does now, on this runner, whatever the first batch would otherwise do for the whole study.</summary>
    void Survey(IPassRunner runner)
    {
    }

    /// <summary>
    /// Rows for each of <see cref="Tables"/>, which may be in <see cref="IPassRunner.Results"/>.
    /// A point's rows do not depend on its batch.
    /// </summary>
    ResultRows[] Run(PointBatch batch, IPassRunner runner);
}
