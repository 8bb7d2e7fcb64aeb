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
    /// <summary>Takes a cell to below the spacing of doubles across the interval.</summary>
    private const int Bisections = 48;

    /// <summary>
    /// A peak nearer to the best point than this share of the interval is that point, up to rounding.
    /// </summary>
    private const double SamePoint = 1e-14;

    /// <summary>
    /// A slope counts as 0 if over the whole interval it would add less than this share of the noise.
    /// </summary>
    private const double LevelSlope = 1e-3;

    private readonly PassBuilder pass;
    private readonly LoopVariable best;
    private readonly LoopVariable bestValue;

    /// <summary>
    /// Of equally high points, <paramref name="preferred"/> wins, and then the nearest to <paramref name="from"/>.
    /// A peak can hide only in one of the <paramref name="cells"/> whose ends show it in neither value nor slope.
    /// </summary>
    public GlobalMaximum(
        PassBuilder pass, Func<Sym, Objective> function, double from, double to, double preferred, int cells)
    {
        this.pass = pass;
        best = pass.Carry(preferred);
        bestValue = pass.Carry(OrLowest(function(preferred).Value));

        var width = Math.Abs(to - from);
        var forward = Math.Sign(to - from);
        var node = pass.Carry(0);
        var bisectionsLeft = pass.Carry(0);

        // While a cell is bisected, the anchor is its highest point so far, and the function rises from it towards the
        // limit.
        var anchor = pass.Carry(from);
        var limit = pass.Carry(from);
        var anchorValue = pass.Carry(0);

        // Each step evaluates either the next node of the scan or the middle of the bracket.
        var scanning = bisectionsLeft.Value <= 0;
        var scanned = Select(node.Value < cells, from + node.Value * ((to - from) / cells), to);
        var x = Select(scanning, scanned, 0.5 * (anchor.Value + limit));
        var (raw, slope, noise) = function(x);
        var value = OrLowest(raw);

        // Bisection. Level ground counts as falling, so a plateau is entered at its near edge.
        var climbs = !scanning & value >= anchorValue.Value - noise;
        var overshot = Select(forward * slope > 0, forward, -forward) * (limit.Value - anchor) <= 0;
        limit.SetWhen(!scanning, Select(climbs, Select(overshot, anchor, limit), x));
        anchor.SetWhen(climbs, x);
        anchorValue.SetWhen(climbs, value);
        bisectionsLeft.SetWhen(!scanning, bisectionsLeft.Value - 1);

        // Near its top a peak ties with the node beside it, and is the better answer unless it is that node.
        var distance = Abs(anchor.Next - best) * (1 / width);
        var refines = anchorValue.Next >= bestValue.Value - noise & distance > SamePoint & distance < 1.0 / cells;
        var isHigher = anchorValue.Next > bestValue.Value + noise;
        Keep(Equal(bisectionsLeft, 1) & (isHigher | refines), anchor.Next, anchorValue.Next);
        Keep(scanning & value > bestValue.Value + noise, x, value);

        // The scan. A cell holds a peak if the function rises into it from one end, and the other end is no higher or
        // does not go on rising.
        var rise = Select(Abs(slope) <= LevelSlope / width * noise, 0, forward * slope);
        var last = Remember(scanning, x);
        var lastValue = Remember(scanning, value);
        var lastRise = Remember(scanning, rise);
        var risesFromLast = lastRise > 0 & IsFinite(lastValue);
        var risesFromHere = rise < 0 & IsFinite(value);
        var peakAfterLast = risesFromLast & (value <= lastValue | rise <= 0);
        var peakBeforeHere = risesFromHere & lastValue <= value;
        var peak = scanning & node.Value > 0 & (peakAfterLast | peakBeforeHere);
        anchor.SetWhen(peak, Select(peakBeforeHere, x, last));
        anchorValue.SetWhen(peak, Select(peakBeforeHere, value, lastValue));
        limit.SetWhen(peak, Select(peakBeforeHere, last, x));
        bisectionsLeft.SetWhen(peak, Bisections);
        node.SetWhen(scanning, node.Value + 1);
        Done = scanning & node.Value > cells;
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
