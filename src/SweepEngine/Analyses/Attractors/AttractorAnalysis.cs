using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Reports where each point's orbit ends up, and, with several starts, what else attracts there.</summary>
internal sealed class AttractorAnalysis : IGradualAnalysis
{
    private readonly StudyDefinition study;
    private readonly AttractorSearch search;
    private readonly AttractorKernels kernels;
    private readonly Basins? basins;
    private readonly AttractorHydra? hydra;
    private readonly Field[] description;
    private readonly Field count = new();
    private readonly Field share = new();
    private readonly LazyPass start;
    private readonly LazyPass report;
    private long heteroclinic;

    public AttractorAnalysis(StudyDefinition study)
    {
        (this.study, search) = (study, new AttractorSearch(study));
        kernels = search.Kernels;
        basins = study.Starts > 1 ? new Basins(search) : null;
        hydra = study.HasSlopes ? new AttractorHydra(kernels) : null;
        description = Field.Many(4 + 3 * kernels.Quantities);
        start = kernels.WithModel("start", (track, point) =>
        {
            track.Pass.Write(kernels.Track.Initial, point.Start);
            return track.Pass.Map();
        });
        report = kernels.Decision("report", Report);
        Tables = [.. DescribeTables()];
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => search.Passes.Concat(hydra?.Passes ?? []);

    public IEnumerable<string> Notes => heteroclinic == 0 ? kernels.Dynamics.Notes : kernels.Dynamics.Notes.Append(
        $"{heteroclinic:N0} of the undecided points just computed seem to follow a heteroclinic cycle: species take turns, and "
        + "each comes back from a deeper trough than the last. Their means have no limit, so more time cannot help. "
        + "Set `[solver] extinct_below`, or add a little immigration.");

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        using var sheet = Begin(batch, runner);
        search.Run(sheet);
        using var reached = search.Measurer.Run(sheet.All);
        return Report(reached);
    }

    public void Run(PointBatch batch, IPassRunner runner, IHandover handover)
    {
        using var sheet = Begin(batch, runner);
        void GiveSettled()
        {
            using var settled = sheet.All.WhereIs(kernels.Track.Stage, Stage.Settled);
            if (settled.Count > 0)
            {
                using var reached = search.Measurer.Run(settled);
                handover.Give(reached.All.Results([], owner: Sheet.Origin).Owners!, Report(reached));
                settled.Fill(kernels.Track.Stage, Stage.Reported);
            }
        }

        search.Run(sheet, afterLeg: () =>
        {
            if (handover.IsDue)
            {
                GiveSettled();
            }
        });
        GiveSettled();
    }

    private Sheet Begin(PointBatch batch, IPassRunner runner)
    {
        var sheet = new Sheet(runner, batch.Count, batch.Columns);
        start.Run(sheet.All);
        return sheet;
    }

    private ResultRows[] Report(Sheet reached)
    {
        var undecided = reached.All.WhereIs(kernels.Result.Regime, Regime.Undecided);
        Interlocked.Add(
            ref heteroclinic, undecided.WhereWithin(kernels.Track.Rebounds, Thresholds.Species.Rebounds, double.MaxValue).Count);
        var attractors = basins?.Run(reached);
        using var orbits = attractors?.Sheet;
        report.Run(reached.All);
        var points = reached.All.Results([kernels.Result.Status, .. description, count]);
        ResultRows[] always = [hydra?.AddTo(points, reached) ?? points, search.Measurer.Peaks.Report(reached)];
        if (attractors is null)
        {
            return always;
        }

        report.Run(attractors);
        return [.. always, attractors.Results([basins!.Number, .. description, share], owner: Sheet.Origin)];
    }

    private void Report(Track track)
    {
        var (pass, result) = (track.Pass, kernels.Result);
        Sym regime = track[result.Regime], status = track[result.Status];
        var statistics = result.Mean.SelectMany((mean, i) => track[[result.Minimum[i], result.Maximum[i], mean]]);
        var established = basins is null ? Regime.IsKnown(regime).ToNumber() : track[basins.Count];
        pass.Write([.. description, count], StudyColumns.WithStatus(
            status,
            [regime, track[result.Present], .. statistics, .. track[[result.Period, result.Lyapunov]], established])[1..]);
        if (basins is not null)
        {
            pass.Write(share, track[basins.Size] / study.Starts);
        }
    }

    private IEnumerable<ResultTable> DescribeTables()
    {
        ResultColumn[] columns =
        [
            ResultColumn.Labels("regime", "equilibrium", "cycle", "quasiperiodic", "chaos", "unbounded", "undecided"),
            study.PresentColumn(), .. study.Columns("min", "max", "mean"), new("period"), new("lyapunov"),
        ];
        var points =
            new ResultTable(ResultTable.Points, [PointStatus.Column, .. columns, new("attractor_count", ColumnKind.Integer)]);
        yield return hydra?.AddTo(points) ?? points;

        var variables = study.Reported();
        ResultColumn[] peak =
            [ResultColumn.Labels("variable", variables), ResultColumn.Labels("kind", "max", "min"), new("value")];
        yield return new("peaks", peak, 2 * Thresholds.Peaks.Most * variables.Length);
        if (study.Starts > 1)
        {
            yield return new("attractors", [new("attractor", ColumnKind.Integer), .. columns, new("basin")], study.Starts);
        }
    }
}
