using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Switching;

/// <summary>
/// Formulas whose switches read a <see cref="Threshold.Side"/> in place of the state. For given sides they are smooth, and
/// go on beyond the thresholds, so a step may run across one and then be cut back to it.
/// </summary>
internal sealed class FrozenFormulas
{
    private readonly HashSet<Sym> located;
    private readonly List<Sym> floorArguments = [];

    /// <param name="formulas">What to freeze.</param>
    /// <param name="located">The operations among them that switch.</param>
    public FrozenFormulas(Sym[] formulas, HashSet<Sym> located)
    {
        this.located = located;
        Values = located.Count == 0 ? formulas : [.. Graph.Rewrite(formulas, Freeze).Zip(formulas, Defined)];
    }

    public Sym[] Values { get; }

    /// <summary>Each one's gap reads only the sides of those before it.</summary>
    public List<Threshold> Thresholds { get; } = [];

    /// <summary>The sides and whole numbers with which the formulas are as written, in terms of the states and time.</summary>
    /// <param name="side">Gives a threshold's side from its gap.</param>
    public Dictionary<Sym, Sym> AsWritten(Func<Threshold, Sym>? side = null)
    {
        var values = new Dictionary<Sym, Sym>();
        foreach (var threshold in Thresholds)
        {
            if (threshold.Whole is { } whole)
            {
                values[whole] = 0;
                values[whole] = Floor(Graph.Substitute(threshold.Gap, values) + 0.5);
            }

            values[threshold.Side] = Graph.Substitute(side?.Invoke(threshold) ?? threshold.Gap, values);
        }

        return values;
    }

    /// <summary>Beyond its threshold a root or logarithm may have no value. There the formula switches after all.</summary>
    private static Sym Defined(Sym frozen, Sym written) =>
        frozen != written && !frozen.IsCondition
            && Graph.Order([frozen]).Exists(node => node.Op is Op.Sqrt or Op.Log or Op.Log10 or Op.Pow)
            ? Select(IsNaN(frozen), written, frozen)
            : frozen;

    private Sym Freeze(Sym node, Sym[] operands)
    {
        if (node.Op == Op.Equal && operands[0] != operands[1] && Known(operands[0] - operands[1]) is { } known)
        {
            return Equal(known.Side, 0).Node;
        }

        if (SwitchFinder.IsRoundingOfRemainder(node) && Graph.Order([node.Operands[2]]).Exists(located.Contains))
        {
            return operands[2];
        }

        if (!located.Contains(node))
        {
            return node.With(operands);
        }

        Sym a = operands[0], b = operands[^1];
        return node.Op switch
        {
            Op.Floor => WholePart(a),
            Op.Abs => Select(SideOf(a, jumps: false) < 0, -a, a),
            Op.Min => Select(SideOf(a - b, jumps: false) < 0, a, b),
            Op.Max => Select(SideOf(a - b, jumps: false) > 0, a, b),
            _ => node.With([SideOf(a - b, jumps: true), 0]),
        };
    }

    private Sym WholePart(Sym argument)
    {
        var shared = Interner.Share([.. floorArguments, argument]);
        var place = Array.IndexOf(shared, shared[^1]);
        if (place == floorArguments.Count)
        {
            var whole = Sym.Variable("whole");
            floorArguments.Add(argument);
            Thresholds.Add(new Threshold(argument - whole) { Whole = whole, Jumps = true });
        }

        var threshold = Thresholds.Where(one => one.Whole is not null).ElementAt(place);
        return threshold.Whole! - (threshold.Side < 0).ToNumber();
    }

    private Sym SideOf(Sym gap, bool jumps)
    {
        if (Known(gap) is null)
        {
            Thresholds.Add(new Threshold(gap.Op == Op.Negate ? gap.Operands[0] : gap));
        }

        var (threshold, side) = Known(gap)!.Value;
        threshold.Jumps |= jumps;
        return side;
    }

    /// <summary>One threshold is written in several ways: a test and its opposite, or a &gt; b and heav(a - b).</summary>
    private (Threshold Threshold, Sym Side)? Known(Sym gap)
    {
        if (gap.Op == Op.Negate)
        {
            return Known(gap.Operands[0]) is var (threshold, side) ? (threshold, -side) : null;
        }

        var reversed = gap.Op == Op.Subtract ? gap.Operands[1] - gap.Operands[0] : -gap;
        var shared = Interner.Share([.. Thresholds.Select(threshold => threshold.Gap), gap, reversed]);
        int same = Array.IndexOf(shared, shared[^2], 0, Thresholds.Count),
            opposite = Array.IndexOf(shared, shared[^1], 0, Thresholds.Count);
        return same >= 0 ? (Thresholds[same], Thresholds[same].Side)
            : opposite >= 0 ? (Thresholds[opposite], -Thresholds[opposite].Side)
            : null;
    }
}
