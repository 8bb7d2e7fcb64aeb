using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Settles the orbits that are bound for a cycle. A near return suggests a period, and shooting closes the orbit and
/// gives its multipliers.
/// </summary>
internal sealed class CycleTest(AttractorKernels kernels, IPassRunner runner, Worksheet sheet)
{
    /// <summary>How far a fading species' level must have fallen before a cycle without it is looked for.</summary>
    private const double Faint = 9;

    private Worksheet? lastTrial;

    public void Run(List<Track> tracks)
    {
        tracks = tracks.FindAll(MayBeCycling);
        Try(tracks, leg => leg.First.Crossing > 0 ? leg.First : leg.Best);

        // The first near return may belong to the unstable cycle that a period doubling left behind.
        Try(tracks.FindAll(track => !track.IsSettled && HasLaterReturn(track.Legs[^1])), leg => leg.Best);
    }

    private static bool HasLaterReturn(Leg leg) => leg.First.Crossing > 0 && leg.Best.Crossing > leg.First.Crossing;

    private static bool MayBeCycling(Track track)
    {
        // An orbit around a stable equilibrium most likely spirals in, and is given some legs in which to do so.
        var maySpiralIn = track.SeesStableEquilibrium && track.Legs.Count < Shot.LegsBeforeDrift;
        return !track.IsSettled && !maySpiralIn && track.Rhythm.Repeats && !IrregularityTest.IsSpreading(track)
            && track.FadingSpecies.All(state => track.Depth(state) > Faint);
    }

    /// <summary>Shooting costs several times its period, so a late return waits for a longer leg.</summary>
    private bool IsWorthAShot(Leg leg, Return guess) => guess.Crossing > 0
        && guess.Crossing <= Math.Max(2, leg.Crossings / 3)
        && guess.Distance <= LegRunner.NearShare * leg.Extent + kernels.Noise;

    private void Try(List<Track> tracks, Func<Leg, Return> choose)
    {
        double[] isStiff = sheet[kernels.Orbit.IsStiff], stepSize = sheet[kernels.Orbit.StepSize];
        var shots = new List<Shot>();
        foreach (var track in tracks)
        {
            var leg = track.Legs[^1];
            if (IsWorthAShot(leg, choose(leg)))
            {
                var start = track.At(leg.EndTime, track.Coordinates, track.Lost | track.Fading);
                start = start with { IsStiff = isStiff[track.Row] != 0, StepSize = stepSize[track.Row] };
                shots.Add(new Shot(track, start, choose(leg), kernels.Noise));
            }
        }

        // Without forcing, a cycle needs two dimensions.
        shots.RemoveAll(shot => shot.Directions.Length < (shot.Track.Rhythm.IsForced ? 1 : 2));
        for (var open = shots; open.Count > 0; open = open.FindAll(shot => shot.Result == ShotResult.Open))
        {
            Fire(open);
        }

        shots.FindAll(shot => shot.Result == ShotResult.Drifted).ForEach(FastForward);
        shots.FindAll(shot => shot.Result == ShotResult.Closed && !kernels.MayBeChatter(shot.Track, shot.Extent)).ForEach(Settle);
    }

    private static void Settle(Shot shot)
    {
        var track = shot.Track;
        track.Settle(Regime.Cycle, track.Rhythm.IsForced ? Math.Log(shot.Multiplier) / shot.Period : 0);
        track.Result.Period = shot.Period;
        track.Measurement = new Stretch(shot.Start, shot.Period);
        track.CycleExtent = shot.Extent;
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
        var stretches = new List<Stretch>();
        shots.ForEach(
            shot => stretches.AddRange(Enumerable.Repeat(new Stretch(shot.Start, shot.Period), shot.Directions.Length)));
        var trial = lastTrial = kernels.SheetFor(sheet.Point, stretches, lastTrial);
        var vector = trial[kernels.Tangent.Vector];
        var row = 0;
        shots.ForEach(shot => Array.ForEach(shot.Directions, direction => vector[direction][row++] = 1));
        kernels.Shoot.Run(runner, trial, trial.AllRows);

        var results = new Landings(kernels, trial);
        var first = 0;
        foreach (var shot in shots)
        {
            shot.Update(results.Turn(shot, first), results.Extent(shot.Track, first), results.IsInvaded(shot.Track, first));
            first += shot.Directions.Length;
        }
    }

    /// <summary>Reads a sheet of fired shots. Each shot is known by the first of its rows.</summary>
    private sealed class Landings(AttractorKernels kernels, Worksheet trial)
    {
        private readonly double[][] end = trial[kernels.Orbit.Coordinates];
        private readonly double[][] slope = trial[kernels.Tangent.Slope];
        private readonly double[][] vector = trial[kernels.Tangent.Vector];
        private readonly double[][] lowest = trial[kernels.Recurrence.Lowest];
        private readonly double[][] highest = trial[kernels.Recurrence.Highest];
        private readonly double[] logScale = trial[kernels.Tangent.LogScale];
        private readonly double[] outcome = trial[kernels.Orbit.Outcome];

        public double Extent(Track track, int row) => track.Separation(track.Levels(lowest, row), track.Levels(highest, row));

        /// <summary>A removed species' logarithm has gone on adding up the growth that it would have as an invader.</summary>
        public bool IsInvaded(Track track, int row) =>
            track.FadingSpecies.Any(state => !track.IsPlainDensity(state) && !(end[state][row] < 0));

        public Monodromy Turn(Shot shot, int first)
        {
            var (directions, metric, size) = (shot.Directions, shot.Start.Metric, shot.Directions.Length);
            var (responses, gap, flow) = (new double[size * size], new double[size], new double[size]);
            for (var k = 0; k < size; k++)
            {
                var (i, row) = (directions[k], first + k);
                gap[k] = metric[i] * (end[i][first] - shot.Start.Coordinates[i]);
                flow[k] = shot.Track.Rhythm.IsForced ? 0 : metric[i] * slope[i][first];
                var scale = outcome[row] == Outcome.Arrived ? Math.Exp(logScale[row]) / metric[i] : double.NaN;
                for (var to = 0; to < size; to++)
                {
                    responses[k * size + to] = metric[directions[to]] * vector[directions[to]][row] * scale;
                }
            }

            return new Monodromy(responses, gap, flow, kernels.Equilibria.Laws.Count == 0 ? [] : Conserved(shot));
        }

        private static double[][] Conserved(Shot shot) => Array.ConvertAll(
            shot.Track.ConservedGradients(shot.Start.Coordinates),
            gradient => Array.ConvertAll(shot.Directions, i => gradient[i] / shot.Start.Metric[i]));
    }
}
