using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Keeps the phase of periodic forcing in single precision, by argument reduction: in place of the time, each wave
/// reads a <em>reduced time</em>, which is the time less a whole number of its periods. The periods come from a pass in
/// double precision, each as a short leading part, whose multiples are exact, and the rest (Cody and Waite).
/// </summary>
internal sealed class Clock
{
    /// <summary>Any further waves read the time itself. The loop gives up once that is too coarse for them.</summary>
    public const int MostFrequencies = 16;

    /// <summary>Stands for the period of a wave of frequency 0. It is longer than any run, and fits a float.</summary>
    private const double LongestPeriod = 1e30;

    private readonly Sym time;
    private readonly Sym[] states;
    private readonly List<Sym> frequencies = [];
    private readonly Sym[] reducedTimes;

    /// <param name="roots">The rates and observed expressions.</param>
    /// <param name="states">Variables.</param>
    /// <param name="time">A variable.</param>
    public Clock(Sym[] roots, Sym[] states, Sym time)
    {
        this.time = time;
        this.states = states;
        foreach (var frequency in Forcing.Terms(roots, states, time).Select(FrequencyOf).OfType<Sym>())
        {
            if (IndexOf(frequency) < 0 && frequencies.Count < MostFrequencies)
            {
                frequencies.Add(frequency);
            }
        }

        reducedTimes = [.. frequencies.Select(_ => Sym.Variable("reduced_time"))];
    }

    /// <summary>The variables of <see cref="WithReducedTimes"/>: the time, and then the reduced times.</summary>
    public Sym[] Variables => [time, .. reducedTimes];

    public Sym[] Periods => [.. frequencies.Select(frequency => Min(2 * Math.PI / Abs(frequency), LongestPeriod))];

    /// <summary>
    /// Whether single precision can follow these expressions in time. It cannot if they switch, since a pulse between
    /// two switches could be shorter than the spacing of its numbers, and go unseen.
    /// </summary>
    public static bool CanKeep(Sym[] roots, Sym[] states, Sym time)
    {
        var clock = new Clock(roots, states, time);
        bool IsKinkInTime(Sym node) => SwitchFinder.IsKink(node) && Graph.Uses(clock.WithReducedTimes([node]), time);
        return !Forcing.Terms(roots, states, time).Any(node => SwitchFinder.IsJump(node) || IsKinkInTime(node));
    }

    /// <summary>For a pass in double precision.</summary>
    public void WritePeriods(SheetPassBuilder pass, OrbitFields fields)
    {
        foreach (var (i, period) in Periods.Index())
        {
            var leading = Precision.Leading(period, Precision.Single.HalfBits);
            pass.Write(fields.Periods[2 * i], leading);
            pass.Write(fields.Periods[2 * i + 1], period - leading);
        }
    }

    /// <summary>The expressions with each wave reading its reduced time.</summary>
    public Sym[] WithReducedTimes(Sym[] expressions)
    {
        Sym Reduce(Sym node, Sym[] operands)
        {
            var wave = FrequencyOf(node) is { } frequency ? IndexOf(frequency) : -1;
            return node.With(wave < 0 ? operands : Graph.Substitute(node.Operands, [time], [reducedTimes[wave]]));
        }

        return reducedTimes.Length == 0 ? expressions : Graph.Rewrite(expressions, Reduce);
    }

    /// <summary>
    /// The values of <see cref="Variables"/> at a moment. Give it as the loop's time plus an offset where possible, so
    /// that the offset is added after the reduction, and keeps its digits.
    /// </summary>
    public Sym[] Readings(SheetPassBuilder pass, OrbitFields fields, LoopVariable now, Sym moment)
    {
        var (large, small) = Split(pass, fields, now, moment);
        Sym Reduced(int wave)
        {
            var leading = pass.Read(fields.Periods[2 * wave]);
            var trailing = pass.Read(fields.Periods[2 * wave + 1]);
            var turns = -Floor(large * (1 / (leading + trailing)));
            return MultiplyAdd(turns, trailing, MultiplyAdd(turns, leading, large)) + small;
        }

        return [moment, .. LoopVariables.Each(reducedTimes.Length, Reduced)];
    }

    /// <summary>A moment as a large part, and a small one that includes what rounding took from the large.</summary>
    private static (Sym Large, Sym Small) Split(SheetPassBuilder pass, OrbitFields fields, LoopVariable now, Sym moment)
    {
        if (moment == now.Value)
        {
            return (moment, pass.Sums.RemainderOf(now));
        }

        if (moment is { Op: Op.Add, Operands: [var start, var offset] } && start == now.Value)
        {
            return (start, pass.Sums.RemainderOf(now) + offset);
        }

        return (moment, moment == now.Start ? pass.Sums.Remainder(fields.Time) : Sym.Zero);
    }

    /// <summary>Null unless the node is a wave whose angle is linear in time.</summary>
    private Sym? FrequencyOf(Sym node)
    {
        if (node.Op is not (Op.Sin or Op.Cos or Op.Tan) || Graph.Order(node.Operands).Intersect(states).Any())
        {
            return null;
        }

        var slope = Derivative.Of(node.Operands, time)[0];
        var jumps = Forcing.Terms(node.Operands, states, time).Any(SwitchFinder.IsJump);
        return slope.IsZero || Graph.Uses([slope], time) || jumps ? null : slope;
    }

    private int IndexOf(Sym frequency)
    {
        var shared = Interner.Share([.. frequencies, frequency]);
        return Array.IndexOf(shared, shared[^1], 0, frequencies.Count);
    }
}
