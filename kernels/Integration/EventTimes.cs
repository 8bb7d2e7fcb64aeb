using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>The set times of an event. They are counted from the clock alone, so an orbit can be taken up anywhere.</summary>
internal static class EventTimes
{
    /// <summary>As a share of the time. What is due within this has come, so that 3 times 0.1 is no later than 0.3.</summary>
    public const double Margin = 8e-15;

    /// <summary>How many have come by a time.</summary>
    public static Sym Count(ModelEvent timed, Sym time) => timed.Every is { } every
        ? Max(Floor((time + Margin * (time + Abs(timed.Times[0])) - timed.Times[0]) / every) + 1, 0)
        : Sum(timed.Times.Select(moment => (moment <= time + Margin * time).ToNumber()));

    /// <summary>How many fall on time 0 itself. Any before that never happen.</summary>
    public static Sym AtStart(ModelEvent timed) => timed.Every is { } every
        ? Count(timed, 0) - Max(-Floor((timed.Times[0] + Margin * Abs(timed.Times[0])) / every), 0)
        : Sum(timed.Times.Select(moment => Equal(moment, 0).ToNumber()));

    /// <summary>Whether nothing is still to come of an event but its repeats.</summary>
    public static Cond HasBecomeRegular(ModelEvent one, Sym time) =>
        one.When is not null ? true : Count(one, time) >= one.Times.Length;

    /// <summary>The first that has not come by a time, or infinity.</summary>
    public static Sym Next(ModelEvent timed, Sym time) => timed.Every is { } every
        ? timed.Times[0] + every * Count(timed, time)
        : timed.Times.Select(moment => Select(moment > time + Margin * time, moment, double.PositiveInfinity)).Aggregate(Min);
}
