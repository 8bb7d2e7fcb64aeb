using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>The shares of a range at which every branch gets a vertex, and the stretch of it that is followed.</summary>
internal sealed class Stations
{
    /// <summary>A solution that is this near to a station is put on it.</summary>
    public const double Snap = 2e-12;

    /// <summary>
    /// Evenly spread, and on no round value. Different branches meet at round values, so only at these does meeting
    /// another branch show that it is the same.
    /// </summary>
    public static readonly double[] Checkpoints = [.. Enumerable.Range(0, 16).Select(i => (i + 0.4142135623) / 16)];

    private readonly long steps;
    private readonly long every;
    private readonly long listedEvery;
    private readonly double[] others;

    /// <param name="range">The range.</param>
    /// <param name="steps">Those of the grid whose lines are stations: the range's own, or a multiple.</param>
    /// <param name="most">With more steps than this, only every few of the lines are.</param>
    /// <param name="others">More shares.</param>
    public Stations(SweptRange range, long steps, long most, IEnumerable<double> others)
    {
        (this.steps, every, listedEvery) = (steps, (steps - 1) / most + 1, steps / (range.Axis.Count - 1));
        this.others = [.. others.Concat(Checkpoints).Distinct().Order()];
    }

    public double Low { get; init; }

    public double High { get; init; } = 1;

    public static bool IsCheckpoint(double share) => Array.BinarySearch(Checkpoints, share) >= 0;

    public bool IsLine(double share) => Math.Round(share * steps) / steps == share;

    public bool Has(double share) => IsLine(share) && (long)Math.Round(share * steps) % every == 0;

    public bool IsListed(double share) => IsLine(share) && (long)Math.Round(share * steps) % listedEvery == 0;

    /// <summary>The station that a share is as good as on, if any.</summary>
    public double? Near(double share)
    {
        var (line, next) = (Math.Round(share * steps) / steps, FirstOtherFrom(share - Snap));
        return Math.Abs(line - share) <= Snap ? line : next < others.Length && others[next] <= share + Snap ? others[next] : null;
    }

    /// <summary>Those that lie clear between two shares, in no order.</summary>
    public IEnumerable<double> Between(double a, double b)
    {
        double low = Math.Min(a, b) + Snap, high = Math.Max(a, b) - Snap;
        for (var line = (long)Math.Ceiling(low * steps / every) * every; (double)line / steps < high; line += every)
        {
            yield return (double)line / steps;
        }

        for (var i = FirstOtherFrom(low); i < others.Length && others[i] < high; i++)
        {
            if (!Has(others[i]))
            {
                yield return others[i];
            }
        }
    }

    private int FirstOtherFrom(double share) => Array.BinarySearch(others, share) is var place && place >= 0 ? place : ~place;
}
