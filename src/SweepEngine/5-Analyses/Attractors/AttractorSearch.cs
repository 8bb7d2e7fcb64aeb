using SweepEngine.Analyses.Trajectories;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Follows orbits in ever longer legs, and after each leg drops those whose attractor is certain. Legs are counted in
/// steps, so the schedule does not depend on the model's unit of time.
/// </summary>
internal sealed class AttractorSearch
{
    private const double FirstLegSteps = 48;
    private const double LegGrowth = 1.4;

    // The effort after which an orbit is left undecided. A stiff one takes many more steps to each turn.
    private const double StepsWithoutAnEnd = 500_000;
    private const double StiffStepsWithoutAnEnd = 4_000_000;
    private const double StepsWithAnEnd = 30_000_000;

    /// <summary>A failure at this multiple of the initial size is an escape to infinity.</summary>
    private const double Escaped = 1e6;

    private readonly StudyDefinition study;
    private readonly bool usesTime;
    private bool hasRun;

    public AttractorSearch(StudyDefinition study)
    {
        this.study = study;
        usesTime = Graph.Uses(study.Model.Rates, study.Model.Time);
        if (usesTime && RhythmAt(study.Plan.Batch(study.Plan.Count - 1, 1).Columns, 0).HasTrend)
        {
            throw study.ErrorAt(
                ["analysis"],
                "These equations change with t in a way that does not repeat, so they have no attractor. "
                + "Use t only inside sin, cos or mod, or choose analysis = \"trajectory\" with a [time] window.");
        }

        Kernels = new AttractorKernels(study);
    }

    public AttractorKernels Kernels { get; }

    /// <param name="count">The number of orbits.</param>
    /// <param name="point">For each, the values that the plan varies.</param>
    /// <param name="starts">For each, its state at time 0.</param>
    /// <param name="runner">Where to compute.</param>
    public Attractor[] Run(int count, double[][] point, Feed[] starts, IPassRunner runner)
    {
        if (!Interlocked.Exchange(ref hasRun, true))
        {
            runner.Foresee(Kernels.LaterPasses(), count);
        }

        var sheet = new Worksheet(count, point);
        var tracks = Begin(sheet, starts);
        var legs = new LegRunner(Kernels, runner, sheet);
        var rest = new RestTest(Kernels, runner, sheet);
        var cycles = new CycleTest(Kernels, runner, sheet);
        var open = tracks;
        for (var steps = FirstLegSteps; open.Count > 0; steps = Math.Ceiling(steps * LegGrowth))
        {
            legs.Advance(open, steps);
            SettleFailures(open, sheet, starts);
            open = Unsettled(open);
            rest.Run(open);
            cycles.Run(open);
            Unsettled(open).ForEach(track => SettleIrregular(track, sheet));
            open = Unsettled(open);
        }

        new Measurer(Kernels, runner, point).Run(tracks);
        return [.. tracks.Select(track => track.Result)];
    }

    private static List<Track> Unsettled(List<Track> tracks) => tracks.FindAll(track => !track.IsSettled);

    private List<Track> Begin(Worksheet sheet, Feed[] starts)
    {
        var (orbits, fields) = (Kernels.Orbits, Kernels.Orbit);
        orbits.Begin(sheet, starts);
        sheet.Fill(fields.Until, orbits.Options.Horizon);
        sheet.Fill(fields.MayRevive, 1);
        var initial =
            LoopVariables.Each(starts.Length, i => sheet[orbits.IsLogarithmic(i) ? fields.Units[i] : fields.Coordinates[i]]);
        Track TrackOf(int row) => new(row, Kernels, Worksheet.Row(initial, row), RhythmAt(sheet.Point, row));
        return [.. LoopVariables.Each(sheet.Count, TrackOf)];
    }

    private Rhythm RhythmAt(double[][] point, int row)
    {
        if (!usesTime)
        {
            return Rhythm.Unforced;
        }

        var (model, varied) = (study.Model, study.Plan.Varied.ToList());
        Sym ValueOf(Sym parameter) =>
            study.Plan.Fixed.TryGetValue(parameter.Name!, out var value) ? value : point[varied.IndexOf(parameter.Name!)][row];
        return Rhythm.Of(Graph.Substitute(model.Rates, model.Parameters, model.Parameters.Select(ValueOf)), model.Time);
    }

    private void SettleFailures(List<Track> tracks, Worksheet sheet, Feed[] starts)
    {
        var (outcome, state) = (sheet[Kernels.Orbit.Outcome], sheet[Kernels.State]);
        foreach (var track in tracks.FindAll(track => Outcome.IsFailure(outcome[track.Row])))
        {
            var row = track.Row;
            var growth = state.Zip(starts, (end, start) => Math.Abs(end[row]) / Math.Max(Math.Abs(start[row]), 1));
            var escaped = outcome[row] == Outcome.NotFinite && growth.Any(factor => factor > Escaped);
            track.Settle(escaped ? Regime.Unbounded : Regime.Undecided);
            track.Result.Status = escaped ? PointStatus.Ok : Orbits.StatusOf(outcome[row]);
        }
    }

    private void SettleIrregular(Track track, Worksheet sheet)
    {
        var (row, fields, last) = (track.Row, Kernels.Orbit, track.Legs[^1]);
        var isStiff = sheet[fields.IsStiff][row] != 0;
        var isLastLeg = sheet[fields.Outcome][row] == Outcome.Arrived || sheet[fields.StepCount][row] >= Effort(isStiff);
        if (IrregularityTest.HasCollapsed(track, isLastLeg))
        {
            track.Settle(Regime.Equilibrium);
            track.Result.State = new double[track.Size];
            return;
        }

        var regime = Kernels.MayBeChatter(track, last.Extent) ? Regime.Undecided : IrregularityTest.Judge(track, isLastLeg);
        if (regime == Regime.Undecided && !isLastLeg)
        {
            IrregularityTest.Perturb(track);
            return;
        }

        var evidence = IrregularityTest.Evidence(track);

        // The statistics go over the same stretch again, so that no orbit runs beyond the end.
        var first = regime == Regime.Undecided ? track.Legs[^Math.Min(2, track.Legs.Count)] : evidence[0];
        var removed = track.Lost | (regime == Regime.Undecided ? 0 : IrregularityTest.Vanished(track));
        var start = track.At(first.StartTime, first.Start, removed) with { IsStiff = isStiff };
        track.Measurement = new Stretch(start, last.EndTime - first.StartTime);
        track.Settle(regime, IrregularityTest.Exponent(evidence));
    }

    private double Effort(bool isStiff) => study switch
    {
        { Solver.MaxSteps: { } budget } => budget,
        { Time.End: not null } => StepsWithAnEnd,
        _ => isStiff ? StiffStepsWithoutAnEnd : StepsWithoutAnEnd,
    };
}
