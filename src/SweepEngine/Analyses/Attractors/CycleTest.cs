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
        tracks = tracks.FindAll(track => !track.IsSettled && track.Rhythm.Repeats && !IrregularityTest.IsSpreading(track)
            && Enumerable.Range(0, track.Metric.Length).All(i => !Faces.Has(track.Fading, i) || track.Depth(i) > Faint));
        Try(tracks, leg => leg.First.Crossing > 0 ? leg.First : leg.Best);

        // The first near return may belong to the unstable cycle that a period doubling left behind.
        Try(tracks.FindAll(track => !track.IsSettled && track.Legs[^1] is { First.Crossing: > 0 } leg && leg.Best.Crossing > leg.First.Crossing), leg => leg.Best);
    }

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
        var trial = kernels.SheetAt(sheet.Point, [.. shots.SelectMany(shot => shot.Directions.Select(_ => (shot.Start, shot.Period)))]);
        double[][] vector = trial[kernels.Tangent.Vector], end = trial[kernels.Orbit.Coordinates], slope = trial[kernels.Tangent.Slope];
        foreach (var (row, direction) in shots.SelectMany(shot => shot.Directions).Index())
        {
            vector[direction][row] = 1;
        }

        kernels.Shoot.Run(runner, trial, trial.AllRows);
        double[][] lowest = trial[kernels.Recurrence.Lowest], highest = trial[kernels.Recurrence.Highest];
        double[] logScale = trial[kernels.Tangent.LogScale], outcome = trial[kernels.Orbit.Outcome];
        var first = 0;
        foreach (var shot in shots)
        {
            shot.Update(
                Array.ConvertAll(end, column => column[first]),
                shot.Track.Extent(shot.Track.Levels(lowest, first), shot.Track.Levels(highest, first)),
                Array.ConvertAll(slope, column => column[first]),
                (from, to) => outcome[first + from] == Outcome.Arrived ? vector[shot.Directions[to]][first + from] * Math.Exp(logScale[first + from]) : double.NaN);
            first += shot.Directions.Length;
        }
    }
}
