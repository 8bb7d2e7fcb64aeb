using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Advances a batch's orbits by one leg at a time, and writes each leg into its track.</summary>
internal sealed class LegRunner(AttractorKernels kernels, IPassRunner runner, Worksheet sheet)
{
    /// <summary>A return within this share of the orbit's extent is worth solving for a cycle from.</summary>
    public const double NearShare = 0.08;

    /// <summary>A species that was left out while it faded needs a component to grow from if it comes back.</summary>
    private const double SeedComponent = 1e-3;

    private readonly RecurrenceFields fields = kernels.Recurrence;

    public static Rows RowsOf(IEnumerable<Track> tracks)
    {
        int[] rows = [.. tracks.Select(track => track.Row)];
        return Rows.Of(rows, rows.Length);
    }

    public void Advance(List<Track> tracks, double steps)
    {
        Prepare(tracks, steps);
        kernels.Survey.Run(runner, sheet, RowsOf(tracks.Where(track => track.Perturbation is null)));
        kernels.SurveyWithTangent.Run(runner, sheet, RowsOf(tracks.Where(track => track.Perturbation is not null)));
        Record(tracks);
    }

    private void Prepare(List<Track> tracks, double steps)
    {
        fields.Reset(sheet, kernels.Orbit);
        sheet.Fill(kernels.Tangent.LogScale, 0);
        double[][] metric = sheet[fields.Metric], vector = sheet[kernels.Tangent.Vector];
        double[] lastStep = sheet[fields.LastStep], stepCount = sheet[kernels.Orbit.StepCount];
        double[] near = sheet[fields.Near], strobe = sheet[fields.Strobe];
        foreach (var track in tracks)
        {
            var row = track.Row;
            lastStep[row] = stepCount[row] + steps;
            strobe[row] = track.Rhythm.Period;
            near[row] = track.Legs.Count > 0 ? NearShare * track.Legs[^1].Extent : 0;
            for (var i = 0; i < metric.Length; i++)
            {
                metric[i][row] = track.Metric[i];
                vector[i][row] = track.Perturbation?[i] ?? 0;
            }
        }
    }

    private void Record(List<Track> tracks)
    {
        double[][] end = sheet[kernels.Orbit.Coordinates], lowest = sheet[fields.Lowest], highest = sheet[fields.Highest];
        double[] time = sheet[kernels.Orbit.Time], anchorTime = sheet[fields.AnchorTime], crossings = sheet[fields.Crossings];
        Func<int, Return> first = Returns(fields.First), best = Returns(fields.Best);
        foreach (var track in tracks)
        {
            var row = track.Row;
            double[] low = track.Levels(lowest, row), high = track.Levels(highest, row);
            var leg = new Leg
            {
                StartTime = anchorTime[row],
                EndTime = time[row],
                Start = track.Coordinates,
                Lowest = low,
                Highest = high,
                Extent = track.Separation(low, high),
                Crossings = crossings[row],
                First = first(row),
                Best = best(row),
            };
            track.Add(leg, Worksheet.Row(end, row));
            if (track.Perturbation is not null)
            {
                leg.LogGrowth = Renormalise(track);
            }
        }
    }

    private Func<int, Return> Returns(ReturnFields columns)
    {
        double[] distance = sheet[columns.SquaredDistance], elapsed = sheet[columns.Elapsed], crossing = sheet[columns.Crossing];
        return row => new Return(Math.Sqrt(distance[row]), elapsed[row], (int)crossing[row]);
    }

    /// <summary>Brings the perturbation back to length 1, and gives the logarithm of the length it had reached.</summary>
    private double Renormalise(Track track)
    {
        var metric = track.Metric;
        double[] Scaled(Field[] columns) =>
            Each(metric.Length, i => metric[i] == 0 ? 0 : metric[i] * sheet[columns[i]][track.Row]);

        var neutral = new NeutralDirections();
        foreach (var gradient in track.ConservedGradients(track.Coordinates))
        {
            neutral.Add(Each(metric.Length, i => metric[i] == 0 ? 0 : gradient[i] / metric[i]));
        }

        if (!track.Rhythm.IsForced)
        {
            neutral.Add(Scaled(kernels.Tangent.Slope));
        }

        var vector = Scaled(kernels.Tangent.Vector);
        neutral.RemoveFrom(vector);
        var length = Math.Sqrt(NeutralDirections.Dot(vector, vector));
        for (var i = 0; i < vector.Length; i++)
        {
            var component = vector[i] != 0 ? vector[i] / length : SeedComponent;
            track.Perturbation![i] = metric[i] == 0 ? 0 : component / metric[i];
        }

        return Math.Log(length) + sheet[kernels.Tangent.LogScale][track.Row];
    }
}
