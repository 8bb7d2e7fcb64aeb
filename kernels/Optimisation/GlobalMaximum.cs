using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Optimisation;

/// <summary>A function to maximise, at one argument.</summary>
/// <param name="Value">NaN where the argument is not allowed.</param>
/// <param name="Slope">The exact derivative.</param>
/// <param name="Noise">Differences in value below this are rounding.</param>
internal readonly record struct Objective(Sym Value, Sym Slope, Sym Noise);

/// <summary>
/// The highest point of a function on an interval. It scans the interval, and stops to bisect every cell whose values
/// and slopes prove a peak inside, so peaks are compared at their tops. The slope steers the bisection, because values
/// alone cannot place a smooth peak to more than half the digits. Each step of the loop evaluates the function once.
/// </summary>
internal sealed class GlobalMaximum
{
    /// <summary>A peak can hide only if neither the values nor the slopes at the ends of its cell show it.</summary>
    public const int Cells = 256;

    /// <summary>Takes a cell to below the spacing of doubles across the interval.</summary>
    private const int Bisections = 48;

    private readonly PassBuilder pass;
    private readonly LoopVariable best;
    private readonly LoopVariable bestValue;

    /// <summary>
    /// Of equally high points, <paramref name="preferred"/> wins, and then the nearest to <paramref name="from"/>.
    /// </summary>
    public GlobalMaximum(PassBuilder pass, Func<Sym, Objective> function, double from, double to, double preferred)
    {
        this.pass = pass;
        best = pass.Carry(preferred);
        bestValue = pass.Carry(OrLowest(function(preferred).Value));

        // While a cell is bisected, the anchor is its highest point so far, and the function rises from it towards the limit.
        LoopVariable node = pass.Carry(0), bisections = pass.Carry(0), anchor = pass.Carry(from), limit = pass.Carry(from);
        LoopVariable anchorValue = pass.Carry(0);
        var scanning = bisections.Value <= 0;
        var scanned = Select(node.Value < Cells, from + node.Value * ((to - from) / Cells), to);
        var x = Select(scanning, scanned, 0.5 * (anchor.Value + limit));
        var (raw, slope, noise) = function(x);
        var value = OrLowest(raw);

        // Level ground counts as falling, so a plateau is entered at its near edge.
        var forward = Math.Sign(to - from);
        var climbs = !scanning & value >= anchorValue.Value - noise;
        var overshot = Select(forward * slope > 0, forward, -forward) * (limit.Value - anchor) <= 0;
        limit.SetWhen(!scanning, Select(climbs, Select(overshot, anchor, limit), x));
        anchor.SetWhen(climbs, x);
        anchorValue.SetWhen(climbs, value);
        bisections.SetWhen(!scanning, bisections.Value - 1);

        // Near its top a peak ties with the node beside it, and is the better answer unless it is that node.
        var distance = Abs(anchor.Next - best) * (1 / Math.Abs(to - from));
        var refines = anchorValue.Next >= bestValue.Value - noise & distance > 1e-14 & distance < 1.0 / Cells;
        Keep(Equal(bisections, 1) & (anchorValue.Next > bestValue.Value + noise | refines), anchor.Next, anchorValue.Next);
        Keep(scanning & value > bestValue.Value + noise, x, value);

        // A slope that would not move the last digit over the whole interval is rounding too.
        var rise = Select(Abs(slope) <= 1e-3 / Math.Abs(to - from) * noise, 0, forward * slope);
        var (last, lastValue, lastRise) = (Remember(scanning, x), Remember(scanning, value), Remember(scanning, rise));
        var risesFromLast = lastRise > 0 & IsFinite(lastValue);
        var risesFromHere = rise < 0 & IsFinite(value);
        var peakAfterLast = risesFromLast & (value <= lastValue | rise <= 0);
        var peakBeforeHere = risesFromHere & lastValue <= value;
        var peak = scanning & node.Value > 0 & (peakAfterLast | peakBeforeHere);
        anchor.SetWhen(peak, Select(peakBeforeHere, x, last));
        anchorValue.SetWhen(peak, Select(peakBeforeHere, value, lastValue));
        limit.SetWhen(peak, Select(peakBeforeHere, last, x));
        bisections.SetWhen(peak, Bisections);
        node.SetWhen(scanning, node.Value + 1);
        Done = scanning & node.Value > Cells;
    }

    public Cond Done { get; }

    public Sym Argument => best;

    /// <summary>Minus infinity if the function is nowhere defined.</summary>
    public Sym Value => bestValue;

    private static Sym OrLowest(Sym value) => Max(value, double.NegativeInfinity);

    private void Keep(Cond condition, Sym argument, Sym value)
    {
        best.SetWhen(condition, argument);
        bestValue.SetWhen(condition, value);
    }

    private Sym Remember(Cond condition, Sym value)
    {
        var variable = pass.Carry(0);
        variable.SetWhen(condition, value);
        return variable;
    }
}
