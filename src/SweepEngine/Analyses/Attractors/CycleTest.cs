using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Settles the orbits that are bound for a cycle. A near return suggests a period, and shooting closes the orbit and
/// gives its multipliers.
/// </summary>
internal sealed class CycleTest(AttractorKernels kernels, IPassRunner runner, Worksheet sheet)
{
    /// <summary>In logarithms: how far a fading species must have fallen before a cycle without it is looked for.</summary>
    private const double Faint = 9;

    public void Run(List<Track> tracks)
    {
        tracks = tracks.FindAll(MayBeCycling);
        Try(tracks, leg => leg.First.Crossing > 0 ? leg.First : leg.Best);

        // The first near return may belong to the unstable cycle that a period doubling left behind.
        Try(tracks.FindAll(track => !track.IsSettled && track.Legs[^1] is { First.Crossing: > 0 } leg && leg.Best.Crossing > leg.First.Crossing), leg => leg.Best);
    }

    /// <summary>An orbit around a stable equilibrium most likely spirals in, and is given some legs in which to do so.</summary>
    private static bool MayBeCycling(Track track) => !track.IsSettled && track.Rhythm.Repeats && !IrregularityTest.IsSpreading(track)
        && (!track.SeesStableEquilibrium || track.Legs.Count >= Shot.LegsBeforeDrift)
        && (track.Fading == 0 || Enumerable.Range(0, track.Metric.Length).All(i => !Faces.Has(track.Fading, i) || track.Depth(i) > Faint));

    private void Try(List<Track> tracks, Func<Leg, Return> choose)
    {
        double[] isStiff = sheet[kernels.Orbit.IsStiff], stepSize = sheet[kernels.Orbit.StepSize];
        var shots = new List<Shot>();
        foreach (var track in tracks)
        {
            // Shooting costs several times its period, so a late return waits for a longer leg.
            var (leg, guess) = (track.Legs[^1], choose(track.Legs[^1]));
            if (guess.Crossing > 0 && guess.Distance <= LegRunner.NearShare * leg.Extent + 1e-7 && guess.Crossing <= Math.Max(2, leg.Crossings / 3))
            {
                var start = track.At(leg.StartTime + leg.Duration, track.Coordinates, track.Lost | track.Fading, isStiff[track.Row], stepSize[track.Row]);
                shots.Add(new Shot(track, start, guess, kernels.Orbits));
            }
        }

        shots.RemoveAll(shot => shot.Directions.Length == 0);
        for (var open = shots; open.Count > 0; open = open.FindAll(shot => shot.Result == ShotResult.Open))
        {
            Fire(open);
        }

        shots.FindAll(shot => shot.Result == ShotResult.Drifted).ForEach(FastForward);
        shots.FindAll(shot => shot.Result == ShotResult.Closed).ForEach(Settle);
    }

    private static void Settle(Shot shot)
    {
        var track = shot.Track;
        (track.IsSettled, track.Measurement, track.CycleExtent) = (true, (shot.Start, shot.Period), shot.Extent);
        (track.Result.Regime, track.Result.Period) = (Regime.Cycle, shot.Period);
        track.Result.Lyapunov = track.Rhythm.IsForced ? Math.Log(shot.Multiplier) / shot.Period : 0;
    }

    private void FastForward(Shot shot)
    {
        shot.Start.Coordinates.CopyTo(shot.Track.Coordinates, 0);
        foreach (var (column, coordinate) in sheet[kernels.Orbit.Coordinates].Zip(shot.Start.Coordinates))
        {
            column[shot.Track.Row] = coordinate;
        }
    }

    /// <summary>Integrates each shot over its period, with one row for each direction of perturbation.</summary>
    private void Fire(List<Shot> shots)
    {
        var starts = new List<(Position, double)>();
        shots.ForEach(shot => starts.AddRange(Enumerable.Repeat((shot.Start, shot.Period), shot.Directions.Length)));
        var trial = kernels.SheetAt(sheet.Point, starts);
        var vector = trial[kernels.Tangent.Vector];
        var row = 0;
        shots.ForEach(shot => Array.ForEach(shot.Directions, direction => vector[direction][row++] = 1));
        kernels.Shoot.Run(runner, trial, trial.AllRows);

        double[][] end = trial[kernels.Orbit.Coordinates], slope = trial[kernels.Tangent.Slope];
        double[][] lowest = trial[kernels.Recurrence.Lowest], highest = trial[kernels.Recurrence.Highest];
        double[] logScale = trial[kernels.Tangent.LogScale], outcome = trial[kernels.Orbit.Outcome];
        var first = 0;
        foreach (var shot in shots)
        {
            var (track, directions, metric) = (shot.Track, shot.Directions, shot.Start.Metric);
            var turn = new Monodromy(directions.Length);
            for (var k = 0; k < directions.Length; k++)
            {
                var i = directions[k];
                turn.Gap[k] = metric[i] * (end[i][first] - shot.Start.Coordinates[i]);
                turn.Flow[k] = track.Rhythm.IsForced ? 0 : metric[i] * slope[i][first];
                var scale = outcome[first + k] == Outcome.Arrived ? Math.Exp(logScale[first + k]) / metric[i] : double.NaN;
                for (var to = 0; to < directions.Length; to++)
                {
                    turn.Matrix[to * directions.Length + k] = metric[directions[to]] * vector[directions[to]][first + k] * scale;
                }
            }

            shot.Update(turn, track.Extent(track.Levels(lowest, first), track.Levels(highest, first)), IsInvaded(track, end, first));
            first += directions.Length;
        }
    }

    /// <summary>A removed species' logarithm has gone on adding up the growth that it would have as an invader.</summary>
    private bool IsInvaded(Track track, double[][] end, int row) => track.Fading != 0
        && Enumerable.Range(0, end.Length).Any(i => Faces.Has(track.Fading, i) && kernels.Orbits.IsLogarithmic(i) && !(end[i][row] < 0));
}
