using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Advances a batch's orbits by one leg at a time, and writes each leg into its track.</summary>
internal sealed class LegRunner(AttractorKernels kernels, IPassRunner runner, Worksheet sheet)
{
    /// <summary>A return within this share of the orbit's extent is worth solving for a cycle from.</summary>
    public const double NearShare = 0.08;

    private readonly RecurrenceFields fields = kernels.Recurrence;

    public void Advance(List<Track> tracks, double steps)
    {
        fields.Reset(sheet, kernels.Orbit);
        sheet.Fill(kernels.Tangent.LogScale, 0);
        double[][] metric = sheet[fields.Metric], vector = sheet[kernels.Tangent.Vector];
        double[] lastStep = sheet[fields.LastStep], stepCount = sheet[kernels.Orbit.StepCount], near = sheet[fields.Near], strobe = sheet[fields.Strobe];
        foreach (var track in tracks)
        {
            var row = track.Row;
            (lastStep[row], strobe[row]) = (stepCount[row] + steps, track.Rhythm.Period);
            near[row] = track.Legs.Count > 0 ? NearShare * track.Legs[^1].Extent : 0;
            for (var i = 0; i < metric.Length; i++)
            {
                (metric[i][row], vector[i][row]) = (track.Metric[i], track.Perturbation?[i] ?? 0);
            }
        }

        kernels.Survey.Run(runner, sheet, RowsOf(tracks.Where(track => track.Perturbation is null)));
        kernels.SurveyWithTangent.Run(runner, sheet, RowsOf(tracks.Where(track => track.Perturbation is not null)));
        Record(tracks);
    }

    public static Rows RowsOf(IEnumerable<Track> tracks)
    {
        int[] rows = [.. tracks.Select(track => track.Row)];
        return Rows.Of(rows, rows.Length);
    }

    public static Func<int, Return> Returns(Worksheet sheet, ReturnFields columns)
    {
        double[] distance = sheet[columns.SquaredDistance], elapsed = sheet[columns.Elapsed], crossing = sheet[columns.Crossing];
        return row => new Return(Math.Sqrt(distance[row]), elapsed[row], (int)crossing[row]);
    }

    private void Record(List<Track> tracks)
    {
        double[][] coordinates = sheet[kernels.Orbit.Coordinates], lowest = sheet[fields.Lowest], highest = sheet[fields.Highest];
        double[] time = sheet[kernels.Orbit.Time], anchorTime = sheet[fields.AnchorTime], crossings = sheet[fields.Crossings];
        Func<int, Return> first = Returns(sheet, fields.First), best = Returns(sheet, fields.Best);
        foreach (var track in tracks)
        {
            var row = track.Row;
            double[] low = track.Levels(lowest, row), high = track.Levels(highest, row);
            var leg = new Leg
            {
                StartTime = anchorTime[row],
                Duration = time[row] - anchorTime[row],
                Start = track.Coordinates,
                Lowest = low,
                Highest = high,
                Extent = track.Extent(low, high),
                Crossings = crossings[row],
                First = first(row),
                Best = best(row),
                LogGrowth = double.NaN,
            };
            track.Add(leg, Array.ConvertAll(coordinates, column => column[row]));
            if (track.Perturbation is not null)
            {
                track.Legs[^1] = leg with { LogGrowth = Renormalise(track) };
            }
        }
    }

    /// <summary>Brings the perturbation back to length 1, and gives the logarithm of the length it had reached.</summary>
    private double Renormalise(Track track)
    {
        var vector = Array.ConvertAll(sheet[kernels.Tangent.Vector], column => column[track.Row]);
        double Dot(double[] a, double[] b) => Enumerable.Range(0, a.Length).Sum(i => track.Metric[i] == 0 ? 0 : a[i] * track.Metric[i] * b[i] * track.Metric[i]);
        if (!track.Rhythm.IsForced)
        {
            // A shift along the orbit neither grows nor shrinks, and would make any long cycle look as neutral as a torus.
            var flow = Array.ConvertAll(sheet[kernels.Tangent.Slope], column => column[track.Row]);
            var along = Dot(vector, flow) / (Dot(flow, flow) + 1e-300);
            vector = Each(vector.Length, i => vector[i] - along * flow[i]);
        }

        var length = Math.Sqrt(Dot(vector, vector));

        // A species that was left out while it faded needs a component to grow from if it comes back.
        track.Perturbation = Each(vector.Length, i => track.Metric[i] == 0 ? 0 : vector[i] != 0 ? vector[i] / length : 1e-3 / track.Metric[i]);
        return Math.Log(length) + sheet[kernels.Tangent.LogScale][track.Row];
    }
}
