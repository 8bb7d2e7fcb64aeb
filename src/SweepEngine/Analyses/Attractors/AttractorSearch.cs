using SweepEngine.Analyses.Trajectories;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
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

    public AttractorSearch(StudyDefinition study)
    {
        this.study = study;
        usesTime = Graph.Uses(study.Model.Rates, study.Model.Time);
        if (usesTime && RhythmAt(study.Plan.Batch(study.Plan.Count - 1, 1).Columns, 0).HasTrend)
        {
            throw study.ErrorAt(["analysis"], "These equations change with t in a way that does not repeat, so they have no attractor. "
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
        var (orbits, orbit, quantities) = (Kernels.Orbits, Kernels.Orbit, study.Reported().Length);
        var sheet = new Worksheet(count, point);
        orbits.Begin(sheet, starts);
        sheet.Fill(orbit.Until, orbits.Options.Horizon);
        var initial = LoopVariables.Each(starts.Length, i => sheet[orbits.IsLogarithmic(i) ? orbit.Units[i] : orbit.Coordinates[i]]);
        List<Track> tracks = [.. Enumerable.Range(0, count).Select(row =>
            new Track(row, orbits, Array.ConvertAll(initial, column => column[row]), RhythmAt(point, row), quantities))];

        var (legs, rest, cycles) = (new LegRunner(Kernels, runner, sheet), new RestTest(Kernels, runner, sheet), new CycleTest(Kernels, runner, sheet));
        var steps = FirstLegSteps;
        for (var open = tracks; open.Count > 0; open = open.FindAll(track => !track.IsSettled), steps = Math.Ceiling(steps * LegGrowth))
        {
            legs.Advance(open, steps);
            var sound = open.FindAll(track => !SettleFailure(track, sheet, starts));
            rest.Run(sound);
            cycles.Run(sound);
            sound.FindAll(track => !track.IsSettled).ForEach(track => SettleIrregular(track, sheet));
        }

        new Measurer(Kernels, runner, point).Run(tracks);
        return [.. tracks.Select(track => track.Result)];
    }

    private Rhythm RhythmAt(double[][] point, int row)
    {
        if (!usesTime)
        {
            return Rhythm.Unforced;
        }

        var (model, varied) = (study.Model, study.Plan.Varied.ToList());
        var values = model.Parameters.Select(parameter =>
            Sym.Constant(varied.IndexOf(parameter.Name!) is >= 0 and var column ? point[column][row] : study.Plan.Fixed[parameter.Name!]));
        return Rhythm.Of(Graph.Substitute(model.Rates, model.Parameters, values), model.Time);
    }

    private bool SettleFailure(Track track, Worksheet sheet, Feed[] starts)
    {
        var outcome = sheet[Kernels.Orbit.Outcome][track.Row];
        if (Outcome.IsFailure(outcome))
        {
            var escaped = outcome == Outcome.NotFinite
                && sheet[Kernels.State].Zip(starts).Any(pair => Math.Abs(pair.First[track.Row]) > Escaped * Math.Max(Math.Abs(pair.Second[track.Row]), 1));
            (track.Result.Status, track.Result.Regime) = escaped ? (PointStatus.Ok, Regime.Unbounded) : (Orbits.StatusOf(outcome), Regime.Undecided);
            track.IsSettled = true;
        }

        return track.IsSettled;
    }

    private void SettleIrregular(Track track, Worksheet sheet)
    {
        var (row, orbit) = (track.Row, Kernels.Orbit);
        var effort = study.Solver.MaxSteps ?? (study.Time.End is not null ? StepsWithAnEnd : sheet[orbit.IsStiff][row] != 0 ? StiffStepsWithoutAnEnd : StepsWithoutAnEnd);
        var isLastLeg = sheet[orbit.Outcome][row] == Outcome.Arrived || sheet[orbit.StepCount][row] >= effort;
        var regime = IrregularityTest.Judge(track, isLastLeg);
        if (regime == Regime.Undecided && !isLastLeg)
        {
            IrregularityTest.Perturb(track);
            return;
        }

        var evidence = IrregularityTest.Evidence(track);
        (track.IsSettled, track.Result.Regime, track.Result.Lyapunov) = (true, regime, IrregularityTest.Exponent(evidence));

        // The statistics go over the same stretch again, so that no orbit runs beyond the end.
        var (first, last) = (regime == Regime.Undecided ? track.Legs[^Math.Min(2, track.Legs.Count)] : evidence[0], track.Legs[^1]);
        var removed = track.Lost | (regime == Regime.Undecided ? 0 : IrregularityTest.Vanished(track));
        track.Measurement = (track.At(first.StartTime, first.Start, removed, sheet[orbit.IsStiff][row], 0), last.StartTime + last.Duration - first.StartTime);
    }
}
