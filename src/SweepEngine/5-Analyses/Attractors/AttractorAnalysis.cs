using SweepEngine.Analyses.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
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
    private readonly StartSpread starts;

    public AttractorAnalysis(StudyDefinition study)
    {
        this.study = study;
        Search = new AttractorSearch(study);
        starts = new StartSpread(Search.Kernels.IsSpecies, study.Starts, (_, random) => StartDecades * random);
        Tables = [.. TablesOf(study)];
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

        RowCollector points = new(Tables[0]), peaks = new(Tables[1]);
        var attractors = study.Starts > 1 ? new RowCollector(Tables[2]) : null;
        for (var row = 0; row < reached.Length; row++)
        {
            var attractor = reached[row];
            var count = attractor.Status == PointStatus.Ok ? basins[row].Count(basin => basin.Attractor.IsKnown) : double.NaN;
            points.Add(row, [attractor.Status, .. Describe(attractor), count]);
            foreach (var peak in attractor.Peaks)
            {
                peaks.Add(row, [peak.Quantity, peak.IsMaximum ? 0 : 1, peak.Value]);
            }

            for (var number = 0; attractors is not null && number < basins[row].Count; number++)
            {
                var basin = basins[row][number];
                attractors.Add(row, [number, .. Describe(basin.Attractor), basin.Starts / (double)study.Starts]);
            }
        }

        ResultRows[] always = [points.ToRows() with { Owners = null }, peaks.ToRows()];
        return attractors is null ? always : [.. always, attractors.ToRows()];
    }

    private static IEnumerable<ResultTable> TablesOf(StudyDefinition study)
    {
        ResultColumn[] description =
        [
            ResultColumn.Labels("regime", "equilibrium", "cycle", "quasiperiodic", "chaos", "unbounded", "undecided"),
            study.PresentColumn(), .. study.Columns("min", "max", "mean"), new("period"), new("lyapunov"),
        ];
        yield return new(ResultTable.Points, [PointStatus.Column, .. description, new("attractor_count", ColumnKind.Integer)]);

        var variables = study.Reported();
        ResultColumn[] peak =
            [ResultColumn.Labels("variable", variables), ResultColumn.Labels("kind", "max", "min"), new("value")];
        yield return new("peaks", peak, 2 * PeakList.MostPeaks * variables.Length);
        if (study.Starts > 1)
        {
            yield return new("attractors", [new("attractor", ColumnKind.Integer), .. description, new("basin")], study.Starts);
        }
    }

    private static double[] Describe(Attractor attractor)
    {
        var statistics = new double[3 * attractor.Mean.Length];
        for (var i = 0; i < attractor.Mean.Length; i++)
        {
            statistics[3 * i] = attractor.Minimum[i];
            statistics[3 * i + 1] = attractor.Maximum[i];
            statistics[3 * i + 2] = attractor.Mean[i];
        }

        var regime = attractor.Status == PointStatus.Ok ? (double)attractor.Regime : double.NaN;
        return [regime, attractor.Present, .. statistics, attractor.Period, attractor.Lyapunov];
    }

    private void FollowFurtherStarts(PointBatch batch, IPassRunner runner, List<Basin>[] basins)
    {
        var initial = study.InitialState(batch.Columns);
        var everyOrbit = Enumerable.Range(0, batch.Count)
            .SelectMany(_ => Enumerable.Range(1, study.Starts - 1), (row, start) => (Row: row, Start: start));
        foreach (var orbits in everyOrbit.Chunk(Math.Max(OrbitsTogether, batch.Count)))
        {
            var points = batch.Pick(Array.ConvertAll(orbits, orbit => orbit.Row));
            var states =
                Array.ConvertAll(orbits, orbit => StartOf(orbit.Start, Array.ConvertAll(initial, feed => feed[orbit.Row])));
            var columns = Each<Feed>(initial.Length, i => Array.ConvertAll(states, state => state[i]));
            var reached = Search.Run(points.Count, points.Columns, columns, runner);
            foreach (var (orbit, attractor) in orbits.Zip(reached))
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

    /// <summary>Another total of a conserved sum would be another system, so a start keeps those of the initial state.</summary>
    private double[] StartOf(int number, double[] initial)
    {
        var state = Each(initial.Length, i => starts.At(number, i, initial[i]));
        Search.Kernels.Equilibria.Laws.Restore(state, initial);
        return state;
    }

    private sealed class Basin(Attractor attractor)
    {
        public Attractor Attractor => attractor;

        public int Starts { get; set; } = 1;
    }

    /// <summary>Turns rows into a table's columns, with null for whatever is not finite.</summary>
    private sealed class RowCollector(ResultTable table)
    {
        private readonly List<double>[] columns = Each(table.Columns.Count, _ => new List<double>());
        private readonly List<int> owners = [];

        public void Add(int owner, ReadOnlySpan<double> values)
        {
            owners.Add(owner);
            for (var i = 0; i < columns.Length; i++)
            {
                columns[i].Add(double.IsFinite(values[i]) ? values[i] : double.NaN);
            }
        }

        public ResultRows ToRows() => new(owners.Count, Array.ConvertAll(columns, column => column.ToArray()), [.. owners]);
    }
}
