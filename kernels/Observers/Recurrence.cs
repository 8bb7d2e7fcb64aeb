using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>The columns that describe one return to the anchor.</summary>
internal sealed class ReturnFields
{
    public Field SquaredDistance { get; } = new();

    /// <summary>Since the anchor.</summary>
    public Field Elapsed { get; } = new();

    /// <summary>Which crossing of the section it was, from 1; 0 if there has been none.</summary>
    public Field Crossing { get; } = new();
}

/// <summary>The columns of <see cref="Recurrence"/>.</summary>
internal sealed class RecurrenceFields(int size)
{
    public Field[] Anchor { get; } = Field.Many(size);

    public Field AnchorTime { get; } = new();

    /// <summary>Each coordinate's weight in distances.</summary>
    public Field[] Metric { get; } = Field.Many(size);

    /// <summary>If above 0, the section is time: the orbit is looked at once in each such interval.</summary>
    public Field Strobe { get; } = new();

    /// <summary>The step count at which to pause.</summary>
    public Field LastStep { get; } = new();

    /// <summary>How close the <see cref="First"/> return must come.</summary>
    public Field Near { get; } = new();

    public Field Crossings { get; } = new();

    /// <summary>The time from the anchor to the latest crossing, if that came near; otherwise NaN.</summary>
    public Field LastNear { get; } = new();

    /// <summary>
    /// The time between the last two crossings, if both came near. On the way to a cycle it tends to the period.
    /// </summary>
    public Field LastTurn { get; } = new();

    public ReturnFields First { get; } = new();

    /// <summary>The closest return, where a later one must be much closer to displace an earlier.</summary>
    public ReturnFields Best { get; } = new();

    /// <summary>The columns of an <see cref="Envelope"/> since the anchor.</summary>
    public Field[] Lowest { get; } = Field.Many(size);

    public Field[] Highest { get; } = Field.Many(size);

    /// <summary>Anchors an orbit at a time and place.</summary>
    public void Reset(SheetPassBuilder pass, Sym time, Sym[] coordinates, Sym lastStep, Sym near)
    {
        Array.ForEach([Anchor, Lowest, Highest], copy => pass.Write(copy, coordinates));
        pass.Write([AnchorTime, LastStep, Near], [time, lastStep, near]);
        pass.Write([Crossings, First.Crossing, Best.Crossing], [0, 0, 0]);
        pass.Write([LastNear, LastTurn], [double.NaN, double.NaN]);
        pass.Write(Best.SquaredDistance, double.PositiveInfinity);
        pass.Write(First.SquaredDistance, double.PositiveInfinity);
    }
}

/// <summary>
/// Watches an orbit come back through the plane that it left at right angles, and notes roughly how near it comes.
/// </summary>
internal sealed class Recurrence(IntegrationLoop loop, RecurrenceFields fields) : IStepObserver
{
    /// <summary>As a share of the squared distance.</summary>
    private const double MuchCloser = 0.1;

    public void Record(Cond good, Cond taken)
    {
        var pass = loop.Pass;
        Sym[] anchor = pass.Read(fields.Anchor), metric = pass.Read(fields.Metric);
        var (crosses, share) = Crossing(anchor, metric);
        crosses &= taken;
        var place = share.Is(1) ? loop.Trial.End : Array.ConvertAll(loop.Trial.Sketches, path => path.At(share));
        if (loop.Events.HasAny)
        {
            var isAtEnd = (1 - share) * loop.Size <= EventTimes.Margin * loop.EndTime;
            place = [.. place.Zip(loop.Landing, (inside, landed) => Select(isAtEnd, landed, inside))];
        }

        var distance = TrialStep.SquaredNorm(place.Zip(anchor, (at, from) => at - from), metric);
        var crossings = pass.Keep(fields.Crossings);
        crossings.SetWhen(crosses, crossings.Value + 1);
        Sym[] found = [distance, share * loop.Size - loop.TimeUntil(fields.AnchorTime), crossings.Value + 1];

        LoopVariable[] first = Keep(fields.First), best = Keep(fields.Best);
        var near = pass.Read(fields.Near);
        first.SetWhen(crosses & Equal(first[2], 0) & distance <= near * near, found);
        best.SetWhen(crosses & distance < MuchCloser * best[0].Value, found);

        var (lastNear, ifNear) = (pass.Keep(fields.LastNear), Select(distance <= near * near, found[1], double.NaN));
        pass.Keep(fields.LastTurn).SetWhen(crosses, ifNear - lastNear);
        lastNear.SetWhen(crosses, ifNear);
    }

    private LoopVariable[] Keep(ReturnFields columns) =>
        loop.Pass.Keep([columns.SquaredDistance, columns.Elapsed, columns.Crossing]);

    private (Cond Crosses, Sym Share) Crossing(Sym[] anchor, Sym[] metric)
    {
        var anchorTime = loop.Pass.Read(fields.AnchorTime);
        if (loop.Transform.System.IsMap)
        {
            Sym Periods(Sym time) => Floor((time + (0.5 - anchorTime)) * (1 / loop.Pass.Read(fields.Strobe)));
            return (Periods(loop.EndTime) > Periods(loop.Time), 1);
        }

        var anchorRates = loop.SlopeFrom(anchorTime, anchor);
        Sym[] normal = [.. anchorRates.Zip(metric, (rate, weight) => Select(weight > 0, rate * weight * weight, 0))];
        Sym Side(Sym[] coordinates) => Dot(normal, coordinates.Zip(anchor, (at, from) => at - from));
        var interpolants = loop.Trial.Sketches;
        var side = new Interpolant(Each(interpolants[0].Coefficients.Length, power =>
            power == 0 ? Side(loop.Start) : Dot(normal, interpolants.Select(interpolant => interpolant.Coefficients[power]))));

        // A flash at the time of an event sees the state after it, as the anchor does.
        var strobe = loop.Transform.System.ReadsTime ? loop.Pass.Read(fields.Strobe) : 0;
        var late = loop.Events.HasAny ? 1 + EventTimes.Margin / 2 : 1;
        var flash = anchorTime + strobe * (Floor((late * loop.Time - anchorTime) / strobe) + 1);
        var strobed = strobe > 0;
        var flashes = strobed & flash <= late * loop.EndTime;
        var passesPlane = !strobed & Side(loop.Start) < 0 & Side(loop.Trial.End) >= 0;
        return (flashes | passesPlane, Select(strobed, (flash - loop.Time) / loop.Size, side.Root()));
    }
}
