using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>
/// Watches an orbit return to a Poincare section, and notes roughly how near it comes to the anchor, where it left. The
/// section is the plane through the anchor at right angles to the flow. Under periodic forcing, and for a map, it is
/// stroboscopic instead.
/// </summary>
internal sealed class PoincareSection(IntegrationLoop loop, SectionFields fields) : IStepObserver
{
    /// <summary>
    /// As a share of the best squared distance so far. An orbit that nears a cycle comes a little closer on some later
    /// turns, and those must not be taken for a longer period.
    /// </summary>
    private const double MuchCloser = 0.1;

    public void Record(Cond good, Cond taken)
    {
        var pass = loop.Pass;
        var anchor = pass.Read(fields.Anchor);
        var metric = pass.Read(fields.Metric);
        var (crosses, share) = loop.Transform.System.IsMap ? MapCrossing() : FlowCrossing(anchor, metric);
        crosses &= taken;

        var squaredDistance = TrialStep.SquaredNorm(Offset(PlaceAt(share), anchor), metric);
        var crossings = pass.Keep(fields.Crossings);
        crossings.SetWhen(crosses, crossings.Value + 1);
        var elapsed = share * loop.Size - loop.TimeUntil(fields.AnchorTime);
        Sym[] found = [squaredDistance, elapsed, crossings.Value + 1];

        var first = Keep(fields.First);
        var best = Keep(fields.Best);
        var near = pass.Read(fields.Near);
        var isNear = squaredDistance <= near * near;
        first.All.SetWhen(crosses & Equal(first.Crossing, 0) & isNear, found);
        best.All.SetWhen(crosses & squaredDistance < MuchCloser * best.SquaredDistance.Value, found);

        var lastNear = pass.Keep(fields.LastNear);
        var elapsedIfNear = Select(isNear, elapsed, double.NaN);
        pass.Keep(fields.LastTurn).SetWhen(crosses, elapsedIfNear - lastNear);
        lastNear.SetWhen(crosses, elapsedIfNear);
    }

    private static IEnumerable<Sym> Offset(Sym[] place, Sym[] anchor) => place.Zip(anchor, (at, from) => at - from);

    private KeptReturn Keep(ReturnFields columns) =>
        new(loop.Pass.Keep(columns.SquaredDistance), loop.Pass.Keep(columns.Elapsed), loop.Pass.Keep(columns.Crossing));

    /// <summary>A crossing at the time of an event sees the state after it, as the anchor does.</summary>
    private Sym[] PlaceAt(Sym share)
    {
        var place = share.Is(1)
            ? loop.Trial.End
            : Array.ConvertAll(loop.Trial.CoarseInterpolants, path => path.At(share));
        if (!loop.Events.HasAny)
        {
            return place;
        }

        var isAtEnd = (1 - share) * loop.Size <= EventTimes.Margin * loop.EndTime;
        return [.. place.Zip(loop.Landing, (inside, landed) => Select(isAtEnd, landed, inside))];
    }

    private (Cond Crosses, Sym Share) MapCrossing()
    {
        // Half a generation keeps the rounding of the quotient away from whole numbers.
        var offset = 0.5 - loop.Pass.Read(fields.AnchorTime);
        Sym Periods(Sym time) => Floor((time + offset) * (1 / loop.Pass.Read(fields.Strobe)));
        return (Periods(loop.EndTime) > Periods(loop.Time), 1);
    }

    private (Cond Crosses, Sym Share) FlowCrossing(Sym[] anchor, Sym[] metric)
    {
        var anchorTime = loop.Pass.Read(fields.AnchorTime);
        var flow = loop.SlopeFrom(anchorTime, anchor);
        Sym[] normal = [.. flow.Zip(metric, (rate, weight) => Select(weight > 0, rate * weight * weight, 0))];
        Sym Side(Sym[] coordinates) => Dot(normal, Offset(coordinates, anchor));

        var paths = loop.Trial.CoarseInterpolants;
        Sym Coefficient(int power) =>
            power == 0 ? Side(loop.Start) : Dot(normal, paths.Select(path => path.Coefficients[power]));
        var side = new Interpolant(Each(paths[0].Coefficients.Length, Coefficient));

        var period = loop.Transform.System.ReadsTime ? loop.Pass.Read(fields.Strobe) : 0;
        var isStroboscopic = period > 0;
        var strobe = StrobeCrossing(period);
        var passesPlane = !isStroboscopic & Side(loop.Start) < 0 & Side(loop.Trial.End) >= 0;
        return ((isStroboscopic & strobe.Crosses) | passesPlane, Select(isStroboscopic, strobe.Share, side.Root()));
    }

    private (Cond Crosses, Sym Share) StrobeCrossing(Sym period)
    {
        // Single precision counts from the anchor, because a late time has too few digits to place a strobe.
        var isSingle = loop.Pass.Precision.IsSingle;
        var origin = isSingle ? Sym.Zero : loop.Pass.Read(fields.AnchorTime);
        var start = isSingle ? -loop.TimeUntil(fields.AnchorTime) : loop.Time;
        var end = isSingle ? start + loop.Size : loop.EndTime;

        // A step ends just short of an event's time, and must still count as reaching a strobe at that time.
        var late = loop.Events.HasAny ? 1 + EventTimes.Margin / 2 : 1;
        var next = origin + period * (Floor((late * start - origin) / period) + 1);
        return (next <= late * end, (next - start) / loop.Size);
    }

    private sealed record KeptReturn(LoopVariable SquaredDistance, LoopVariable Elapsed, LoopVariable Crossing)
    {
        public LoopVariable[] All => [SquaredDistance, Elapsed, Crossing];
    }
}
