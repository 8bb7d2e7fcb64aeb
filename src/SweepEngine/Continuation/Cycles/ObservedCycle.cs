using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>A cycle that the attractor search found, as its results describe it. Arrays run over the states.</summary>
internal sealed record ObservedCycle(double[] Shares, double Period, double[] Minimum, double[] Maximum, double[] Mean)
{
    private const int Starts = 8;
    private const int MostTurns = 256;

    public bool Matches(Solution cycle) => Math.Abs(cycle.Period - Period) <= 2e-3 * Period && !Mean.Where((mean, i) =>
        Math.Abs(cycle.Mean[i] - mean) + Math.Abs(cycle.Maximum[i] - Maximum[i])
        > 0.01 * (Maximum[i] - Minimum[i]) + 1e-4 * Math.Abs(Maximum[i]) + 1e-12).Any();

    /// <summary>
    /// The results hold no point of it, so orbits are followed from the initial state, and then from within its extremes.
    /// </summary>
    public Waypoint? Retrace(Slice slice)
    {
        var random = new Random(1);
        for (var start = 0; start < Starts; start++)
        {
            slice.MoveTo(Shares);
            var initial = slice.Starts.Run(new double[Mean.Length]);
            double Inside(int i) => start == 0 && (initial[i] != 0 || !slice.Model.IsSpecies[i]) ? initial[i]
                : Mean[i] + random.NextDouble() * ((random.Next(2) == 0 ? Minimum[i] : Maximum[i]) - Mean[i]);
            double[] state =
                [.. Mean.Select((mean, i) => double.IsNaN(mean) || (Maximum[i] == 0 && Minimum[i] == 0) ? 0 : Inside(i))];
            if (Settle(slice, new Orbit(slice, state, 1e-6)) is { } cycle)
            {
                return cycle;
            }
        }

        return null;
    }

    private Waypoint? Settle(Slice slice, Orbit orbit)
    {
        var seasons = slice.IsForced ? Math.Max(1, (int)Math.Round(Period / slice.Season(Shares))) : 1;
        var period = slice.IsForced ? seasons * slice.Season(Shares) : Period;
        for (var turns = 4; turns <= MostTurns && orbit.Field.Size > 0; turns *= 4)
        {
            slice.MoveTo(Shares);
            var arrived = orbit.Advance((turns - 1) * period, 20_000);
            orbit.Forget();
            if (!arrived || !orbit.Advance(turns * period, Mesh.MostIntervals))
            {
                break;
            }

            if (Settling.Close(slice, orbit, period, seasons, Shares) is { } cycle && Matches(cycle.Solution))
            {
                return cycle;
            }
        }

        return null;
    }
}
