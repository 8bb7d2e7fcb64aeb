using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>The end of a branch, within a stride or just past it.</summary>
/// <param name="Reason">Why.</param>
/// <param name="Last">The last point of the stride that belongs to the branch.</param>
/// <param name="Limit">What the branch then runs into, where its own equations are singular.</param>
internal sealed record Stop(Ending Reason, Waypoint Last, Solution? Limit = null);

/// <summary>Watches one walk along a curve for its bifurcations and for its end.</summary>
internal abstract class Lookout
{
    /// <summary>A species is lost once it has fallen to this share of its peak, and the rest of the way is negligible.</summary>
    private const double LostShare = 1e-5;

    private double[]? peaks;
    private double[]? firstSizes;

    /// <summary>The bifurcations between the points of a stride, which are in order.</summary>
    public abstract IEnumerable<Waypoint> Bifurcations(Stride stride, List<Waypoint> points);

    /// <summary>Called for each vertex in turn, before it is kept.</summary>
    public virtual void Pass(Waypoint point)
    {
    }

    /// <summary>Called for each stride in turn.</summary>
    public virtual Stop? End(Stride stride)
    {
        var (before, now, slice) = (stride.From.Solution, stride.To.Solution, stride.Curve.Slice);
        var moved = now.Shares.Plus(before.Shares, -1).Largest();
        peaks ??= [.. before.Maximum];
        firstSizes ??= [.. slice.Typical.Select((typical, i) => Math.Max(typical, Math.Abs(before.Maximum[i])))];
        var stridesLeft = new double[slice.Model.Size];
        for (var i = 0; i < stridesLeft.Length; i++)
        {
            double was = before.Maximum[i], size = now.Maximum[i];
            peaks[i] = Math.Max(peaks[i], size);
            var isFading = slice.Model.IsSpecies[i] && size < was && size < LostShare * peaks[i];
            stridesLeft[i] = isFading ? size / (was - size) : double.PositiveInfinity;
            if (moved < 1e-7 && Math.Abs(size) > 1e5 * firstSizes[i] && Math.Abs(size) > 1.05 * Math.Abs(was))
            {
                return new(Ending.Unbounded, stride.To);
            }
        }

        var least = stridesLeft.Min();
        return least < 100 && least * moved < 1e-8
            ? new(Ending.SpeciesLost, stride.To, Extended(slice, before, now, least))
            : null;
    }

    /// <summary>Goes on in a straight line to where the first species is at 0, and takes out all that vanish with it.</summary>
    private static Solution Extended(Slice slice, Solution before, Solution now, double strides)
    {
        double[] Ahead(double[] was, double[] value) => value.Plus(value.Plus(was, -1), strides);
        var (maximum, members) = (Ahead(before.Maximum, now.Maximum), now.Face);
        for (var i = 0; i < slice.Model.Size; i++)
        {
            members &= slice.Model.IsSpecies[i] && maximum[i] < 0.75 * now.Maximum[i] ? ~(1L << i) : ~0L;
        }

        double[] Left(double[] values) =>
            [.. values.Select((value, i) => i < slice.Model.Size && !Face.Has(members, i) ? 0 : value)];
        return now with
        {
            Shares = [.. Ahead(before.Shares, now.Shares).Select(share => Math.Clamp(share, 0, 1))],
            Face = members,
            Values = Left(Ahead(before.Values, now.Values)),
            Minimum = Left(Ahead(before.Minimum, now.Minimum)),
            Maximum = Left(maximum),
            Mean = Left(Ahead(before.Mean, now.Mean)),
            IsListed = false,
            IsOnGrid = false,
        };
    }
}
