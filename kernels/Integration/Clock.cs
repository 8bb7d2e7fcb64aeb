using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Keeps the phase of forcing in single precision. Each wave reads a dial of its own, which shows the time less a whole
/// number of its periods. Those come from a pass in double precision, in two parts whose multiples lose nothing.
/// </summary>
internal sealed class Clock
{
    /// <summary>Any further waves read the time itself, which the loop doubts once it is too coarse for them.</summary>
    public const int MostDials = 16;

    private readonly Sym time;
    private readonly Sym[] states;
    private readonly List<Sym> frequencies = [];
    private readonly Sym[] dials;

    /// <param name="roots">The rates and observed expressions.</param>
    /// <param name="states">Variables.</param>
    /// <param name="time">A variable.</param>
    public Clock(Sym[] roots, Sym[] states, Sym time)
    {
        (this.time, this.states) = (time, states);
        foreach (var frequency in Forcing.Terms(roots, states, time).Select(FrequencyOf).OfType<Sym>())
        {
            if (DialOf(frequency) < 0 && frequencies.Count < MostDials)
            {
                frequencies.Add(frequency);
            }
        }

        dials = [.. frequencies.Select(_ => Sym.Variable("dial"))];
    }

    /// <summary>What <see cref="OnDials"/> gives expressions in terms of: the time, and then the dials.</summary>
    public Sym[] Variables => [time, .. dials];

    /// <summary>A wave that stands still has a period longer than any run.</summary>
    public Sym[] Periods => [.. frequencies.Select(frequency => Min(2 * Math.PI / Abs(frequency), 1e30))];

    /// <summary>A pulse between two switches could be shorter than the spacing of single precision, and go unseen.</summary>
    public static bool CanKeep(Sym[] roots, Sym[] states, Sym time)
    {
        var clock = new Clock(roots, states, time);
        return !Forcing.Terms(roots, states, time).Any(node =>
            SwitchFinder.IsJump(node) || (node.Op is Op.Min or Op.Max or Op.Abs && Graph.Uses(clock.OnDials([node]), time)));
    }

    /// <summary>For a pass in double precision.</summary>
    public void WritePeriods(SheetPassBuilder pass, OrbitFields fields)
    {
        foreach (var (i, period) in Periods.Index())
        {
            var leading = Precision.Leading(period, Precision.Single.HalfBits);
            pass.Write([fields.Periods[2 * i], fields.Periods[2 * i + 1]], [leading, period - leading]);
        }
    }

    public Sym[] OnDials(Sym[] expressions) => dials.Length == 0 ? expressions : Graph.Rewrite(expressions, (node, operands) =>
        FrequencyOf(node) is { } frequency && DialOf(frequency) is >= 0 and var dial
            ? node.With(Graph.Substitute(node.Operands, [time], [dials[dial]]))
            : node.With(operands));

    /// <summary>
    /// The values of <see cref="Variables"/> at a moment, which is best given as the loop's time plus an offset.
    /// </summary>
    public Sym[] Readings(SheetPassBuilder pass, OrbitFields fields, LoopVariable now, Sym moment)
    {
        var (whole, rest) = moment == now.Value ? (moment, pass.Sums.RemainderOf(now).Value)
            : moment is { Op: Op.Add, Operands: [var start, var offset] } && start == now.Value
                ? (start, pass.Sums.RemainderOf(now) + offset)
            : (moment, moment == now.Start ? pass.Sums.Remainder(fields.Time) : Sym.Zero);
        return [moment, .. dials.Select((_, i) =>
        {
            Sym leading = pass.Read(fields.Periods[2 * i]), trailing = pass.Read(fields.Periods[2 * i + 1]);
            var turns = -Floor(whole * (1 / (leading + trailing)));
            return MultiplyAdd(turns, trailing, MultiplyAdd(turns, leading, whole)) + rest;
        })];
    }

    /// <summary>Null unless the node is a wave whose angle rises steadily.</summary>
    private Sym? FrequencyOf(Sym node)
    {
        if (node.Op is not (Op.Sin or Op.Cos or Op.Tan) || Graph.Order(node.Operands).Intersect(states).Any())
        {
            return null;
        }

        var slope = Derivative.Of(node.Operands, time)[0];
        return slope.IsZero || Graph.Uses([slope], time) || Forcing.Terms(node.Operands, states, time).Any(SwitchFinder.IsJump)
            ? null : slope;
    }

    private int DialOf(Sym frequency) =>
        Interner.Share([.. frequencies, frequency]) is var shared ? Array.IndexOf(shared, shared[^1], 0, frequencies.Count) : -1;
}
