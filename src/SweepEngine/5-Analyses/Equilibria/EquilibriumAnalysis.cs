using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>Reports each point's governing equilibrium and its stability.</summary>
internal sealed class EquilibriumAnalysis : IAnalysis
{
    /// <summary>The codes of the <c>regime</c> column.</summary>
    public const double Stable = 0, Unstable = 1, Neutral = 2;

    private const string TooManyFaces = "This web has too many combinations of species to try each. Where it has alternative "
        + "stable states, some may be missed, the governing one included; analysis = \"attractor\" shows where a start leads.";

    private readonly StudyDefinition study;
    private readonly Pass? observation;
    private readonly SeededSearch? seeded;

    public EquilibriumAnalysis(StudyDefinition study)
    {
        this.study = study;
        Search = new EquilibriumSearch(study);
        seeded = SeedLattice.For(study.Plan) is { } lattice ? new SeededSearch(Search, lattice) : null;
        ResultColumn[] columns =
        [
            PointStatus.Column, ResultColumn.Labels("regime", "stable", "unstable", "neutral"), study.PresentColumn(),
            .. study.Columns("eq"), new("eig_re"), new("eig_im"), new("stable_count", ColumnKind.Integer),
        ];
        Tables = [new(ResultTable.Points, columns)];
        observation = study.Observe.Count == 0 ? null : study.ObservationPass();
    }

    public EquilibriumSearch Search { get; }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => observation is null ? Search.Passes : Search.Passes.Append(observation);

    public IEnumerable<string> Warnings => Search.Kernels.Faces.Listed is null ? [TooManyFaces] : [];

    public ResultRows[] Run(PointBatch batch, IPassRunner runner) =>
        [Report(batch, runner, seeded?.Run(batch, runner) ?? Search.Run(batch, runner))];

    private static double RegimeOf(double sign) => sign < 0 ? Stable : sign > 0 ? Unstable : Neutral;

    /// <summary>The rows of <c>points</c> for what a search found, whose first layer this overwrites.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ResultRows Report(PointBatch batch, IPassRunner runner, EquilibriumSet found)
    {
        var (count, isSpecies, initial) = (batch.Count, Search.Kernels.Community.IsSpecies, study.InitialState(batch.Columns));
        var governing = found.Layers.Count > 0 ? found.Layers[0] : new EquilibriumColumns(isSpecies.Length, count);
        double[] status = BatchMemory.ColumnToFill(count), regime = BatchMemory.ColumnToFill(count);
        var stableCount = BatchMemory.Column(count);
        var (counts, sign, leadingReal) = (found.Counts, governing.Sign, governing.LeadingReal);
        for (var row = 0; row < count; row++)
        {
            if (counts[row] == 1 && double.IsFinite(leadingReal[row]))
            {
                (status[row], regime[row], stableCount[row]) = (PointStatus.Ok, RegimeOf(sign[row]), sign[row] < 0 ? 1 : 0);
                continue;
            }

            for (var layer = 0; layer < counts[row]; layer++)
            {
                stableCount[row] += found.Layers[layer].Sign[row] < 0 ? 1 : 0;
            }

            var chosen = GoverningEquilibrium.Choose(found, row, isSpecies, initial);
            if (chosen > 0)
            {
                governing.CopyRow(row, found.Layers[chosen]);
            }

            status[row] = chosen < 0 ? PointStatus.NoConvergence : PointStatus.Ok;
            regime[row] = RegimeOf(sign[row]);
        }

        var observed = LoopVariables.Each(study.Observe.Count, _ => BatchMemory.Column(count));
        if (observation is not null)
        {
            runner.Run(observation, [.. batch.Columns, .. governing.State], observed, Rows.First(count));
        }

        double[][] columns =
        [
            regime, governing.Present, .. governing.State, .. observed,
            governing.LeadingReal, governing.LeadingImaginary, stableCount,
        ];
        StudyColumns.NullFailures(status, columns, count);
        return new ResultRows(count, [status, .. columns]);
    }
}
