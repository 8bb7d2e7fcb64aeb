using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>The set times of an event. They follow from the time alone, so an orbit can be resumed anywhere.</summary>
internal static class EventTimes
{
    /// <summary>
    /// As a share of the time. What is due within this has come, so that 3 * 0.1 is no later than 0.3.
    /// </summary>
    public const double Margin = 8e-15;

    /// <summary>How many have come by a time.</summary>
    public static Sym Count(ModelEvent timed, Sym time)
    {
        if (timed.Every is not { } every)
        {
            var scheduled = timed.Schedule?.Rank(time + Margin * time) ?? Sym.Zero;
            return Sum(timed.Times.Select(moment => (moment <= time + Margin * time).ToNumber())) + scheduled;
        }

        var first = timed.Times[0];
        return Max(Floor((time + Margin * (time + Abs(first)) - first) / every) + 1, 0);
    }

    /// <summary>How many fall on time 0 itself. Any before that never happen.</summary>
    public static Sym AtStart(ModelEvent timed)
    {
        if (timed.Every is not { } every)
        {
            return Sum(timed.Times.Select(moment => Equal(moment, 0).ToNumber())) + (timed.Schedule?.Rank(0) ?? 0);
        }

        var first = timed.Times[0];
        var beforeStart = Max(-Floor((first + Margin * Abs(first)) / every), 0);
        return Count(timed, 0) - beforeStart;
    }

    /// <summary>Whether nothing is still to come of an event but its repeats.</summary>
    public static Cond HasBecomeRegular(ModelEvent one, Sym time) =>
        one.When is not null ? true : Count(one, time) >= one.Times.Length + (one.Schedule?.Length ?? 0);

    /// <summary>The first that has not come by a time, or infinity.</summary>
    public static Sym Next(ModelEvent timed, Sym time)
    {
        if (timed.Every is { } every)
        {
            return timed.Times[0] + every * Count(timed, time);
        }

        Sym IfToCome(Sym moment) => Select(moment > time + Margin * time, moment, double.PositiveInfinity);

        // Once the schedule has run out, this is its last time, which has come.
        Sym[] scheduled = timed.Schedule is { } schedule ? [schedule[schedule.Rank(time + Margin * time)]] : [];
        return timed.Times.Concat(scheduled).Select(IfToCome).Aggregate(Min);
    }
}
