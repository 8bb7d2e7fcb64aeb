using SweepEngine.Analyses.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Studies;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Reports where each point's orbit ends up, and, with several starts, what else attracts there.</summary>
internal sealed class AttractorAnalysis : IAnalysis
{
    /// <summary>Further starts lie within this many powers of ten of the initial state.</summary>
    private const double StartDecades = 1.5;

    /// <summary>How many orbits of further starts are followed together: enough to fill the lanes, and little memory.</summary>
    private const int OrbitsTogether = 8192;

    private readonly StudyDefinition study;
    private readonly StartSpread furtherStarts;

    public AttractorAnalysis(StudyDefinition study)
    {
        this.study = study;
        Search = new AttractorSearch(study);
        furtherStarts = new StartSpread(Search.Kernels.IsSpecies, study.Starts, (_, random) => StartDecades * random);
        ResultColumn[] description =
        [
            ResultColumn.Labels("regime", "equilibrium", "cycle", "quasiperiodic", "chaos", "unbounded", "undecided"), study.PresentColumn(),
            .. study.Columns("min", "max", "mean"), new("period"), new("lyapunov"),
        ];
        ResultColumn[] peak = [ResultColumn.Labels("variable", study.Reported()), ResultColumn.Labels("kind", "max", "min"), new("value")];
        Tables =
        [
            new(ResultTable.Points, [PointStatus.Column, .. description, new("attractor_count", ColumnKind.Integer)]),
            new("peaks", peak, 2 * PeakList.MostPeaks * study.Reported().Length),
            .. study.Starts > 1 ? [new("attractors", [new("attractor", ColumnKind.Integer), .. description, new("basin")], study.Starts)] : (ResultTable[])[],
        ];
    }

    public AttractorSearch Search { get; }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => Search.Kernels.Passes;

    public ResultRows[] Run(PointBatch batch, IPassRunner runner) =>
        Report(batch, runner, Search.Run(batch.Count, batch.Columns, study.InitialState(batch.Columns), runner));

    /// <summary>The tables' rows, given what the initial state of each point reached.</summary>
    public ResultRows[] Report(PointBatch batch, IPassRunner runner, Attractor[] reached)
    {
        var basins = Array.ConvertAll(reached, attractor => new List<Basin> { new(attractor) });
        FollowFurtherStarts(batch, runner, basins);

        var points = reached.Select((attractor, row) => (row, (double[])
            [attractor.Status, .. Describe(attractor), attractor.Status == PointStatus.Ok ? basins[row].Count(basin => basin.Attractor.IsKnown) : double.NaN]));
        var peaks = reached.SelectMany((attractor, row) => attractor.Peaks.Select(peak => (row, (double[])[peak.Quantity, peak.IsMaximum ? 0 : 1, peak.Value])));
        var attractors = basins.SelectMany((found, row) => found.Select((basin, number) =>
            (row, (double[])[number, .. Describe(basin.Attractor), basin.Starts / (double)study.Starts])));
        return [.. Tables.Zip([points, peaks, attractors], (table, rows) => Transpose(table, [.. rows]))];
    }

    private static ResultRows Transpose(ResultTable table, (int Owner, double[] Values)[] rows) => new(
        rows.Length,
        Each(table.Columns.Count, column => Array.ConvertAll(rows, row => double.IsFinite(row.Values[column]) ? row.Values[column] : double.NaN)),
        table.Name == ResultTable.Points ? null : Array.ConvertAll(rows, row => row.Owner));

    private static double[] Describe(Attractor attractor)
    {
        var statistics = new double[3 * attractor.Mean.Length];
        for (var i = 0; i < attractor.Mean.Length; i++)
        {
            (statistics[3 * i], statistics[3 * i + 1], statistics[3 * i + 2]) = (attractor.Minimum[i], attractor.Maximum[i], attractor.Mean[i]);
        }

        return [(double)attractor.Regime, attractor.Present, .. statistics, attractor.Period, attractor.Lyapunov];
    }

    private void FollowFurtherStarts(PointBatch batch, IPassRunner runner, List<Basin>[] basins)
    {
        var initial = study.InitialState(batch.Columns);
        var everyOrbit = Enumerable.Range(0, batch.Count).SelectMany(row => Enumerable.Range(1, study.Starts - 1).Select(start => (Row: row, Start: start)));
        foreach (var orbits in everyOrbit.Chunk(Math.Max(OrbitsTogether, batch.Count)))
        {
            var point = Array.ConvertAll(batch.Columns, column => Array.ConvertAll(orbits, orbit => column[orbit.Row]));
            var starts = Each<Feed>(initial.Length, i => Array.ConvertAll(orbits, orbit => furtherStarts.At(orbit.Start, i, initial[i][orbit.Row])));
            foreach (var (orbit, attractor) in orbits.Zip(Search.Run(orbits.Length, point, starts, runner)))
            {
                if (basins[orbit.Row].Find(basin => basin.Attractor.Matches(attractor)) is { } known)
                {
                    known.Starts++;
                }
                else
                {
                    basins[orbit.Row].Add(new Basin(attractor));
                }
            }
        }
    }

    private sealed class Basin(Attractor attractor)
    {
        public Attractor Attractor => attractor;

        public int Starts { get; set; } = 1;
    }
}
