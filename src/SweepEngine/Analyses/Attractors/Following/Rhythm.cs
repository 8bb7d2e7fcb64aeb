using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>How a model depends on time, in terms of a point's parameters. A wave of amplitude 0 does not count.</summary>
internal sealed class Rhythm
{
    private const int LargestMultiple = 400;

    private readonly HashSet<Sym> varying;
    private readonly Dictionary<Sym, Cond> vanishes = [];

    /// <summary>How fast each node rises on average, for those that rise steadily.</summary>
    private readonly Dictionary<Sym, Sym> trends;

    public Rhythm(Sym[] rates, Sym[] states, Sym time)
    {
        var order = Graph.Order(rates);
        varying = Graph.Dependents(rates, [time, .. states]);
        trends = new() { [time] = 1 };
        order.ForEach(node => vanishes[node] = Vanishes(node));
        var matters = Influence(order, rates);
        foreach (var node in order.Where(node => Array.Exists(node.Operands, trends.ContainsKey)))
        {
            var rises = matters[node] & Cond.Any(node.Operands.Select(operand => !Equal(TrendOf(operand), 0)));
            if (node.Op is Op.Floor or Op.Sin or Op.Cos or Op.Tan)
            {
                Periods.Add(Select(rises, (node.Op == Op.Floor ? 1 : 2 * Math.PI) / Abs(TrendOf(node.Operands[0])), 0));
            }

            if (Trend(node) is { } trend)
            {
                trends[node] = trend;
            }
            else if (node.Op is not (Op.Sin or Op.Cos or Op.Tan))
            {
                HasTrend |= rises;
            }
        }

        HasTrend |= Cond.Any(rates.Select(rate => !Equal(TrendOf(rate), 0)));
    }

    /// <summary>Whether time appears other than through waves and remainders.</summary>
    public Cond HasTrend { get; } = Cond.False;

    /// <summary>The period of each wave, or 0 where it has no effect.</summary>
    public List<Sym> Periods { get; } = [];

    /// <summary>
    /// A pass that finds after how long all the waves repeat, or, if they have no small common multiple, the longest.
    /// </summary>
    public SheetPass Build(SheetPassBuilder pass, Field period, Field neverRepeats, Field hasTrend)
    {
        var (longest, multiple) = (MaxAbs(Periods), pass.Carry(1));
        Cond Fits(Sym wave) => !(Abs(multiple.Value * longest / wave - Floor(multiple.Value * longest / wave + 0.5)) >= 1e-9);
        var repeats = Cond.All(Periods.Select(Fits));
        multiple.Next = multiple.Value + 1;
        pass.Write(period, Select(HasTrend, 0, Select(repeats, multiple, 1) * longest));
        pass.Write(neverRepeats, HasTrend | !repeats);
        pass.Write(hasTrend, HasTrend);
        return pass.Until(repeats | multiple.Value >= LargestMultiple);
    }

    private Sym TrendOf(Sym node) => trends.GetValueOrDefault(node, Sym.Zero);

    private Cond Vanishes(Sym node) => node.Op switch
    {
        _ when node.IsCondition => false,
        _ when !varying.Contains(node) => Equal(node, 0),
        Op.Multiply => vanishes[node.Operands[0]] | vanishes[node.Operands[1]],
        Op.Divide or Op.Negate => vanishes[node.Operands[0]],
        _ => false,
    };

    /// <summary>Whether each node has any effect on the rates.</summary>
    private Dictionary<Sym, Cond> Influence(List<Sym> order, Sym[] rates)
    {
        var matters = order.ToDictionary(node => node, node => (Cond)rates.Contains(node));
        foreach (var node in Enumerable.Reverse(order).Where(varying.Contains))
        {
            foreach (var (place, operand) in node.Operands.Index())
            {
                var isChosen = node.Op != Op.Select || place == 0 || varying.Contains(node.Operands[0]) ? Cond.True
                    : place == 1 ? new Cond(node.Operands[0]) : !new Cond(node.Operands[0]);
                matters[operand] |= matters[node] & !vanishes[node] & isChosen;
            }
        }

        return matters;
    }

    private Sym? Trend(Sym node)
    {
        Sym a = node.Operands[0], b = node.Operands[^1], first = TrendOf(a), last = TrendOf(b);

        // In mod(t, p) = t - p floor(t / p) the two rises cancel, but for rounding.
        Sym Net(Sym sum) => Select(Abs(sum) < 1e-12 * Abs(first), 0, sum);
        return node.Op switch
        {
            Op.Add => Net(first + last),
            Op.Subtract => Net(first - last),
            Op.Multiply when !varying.Contains(a) => a * last,
            Op.Multiply when !varying.Contains(b) => first * b,
            Op.Divide when !varying.Contains(b) => first / b,
            Op.Negate => -first,
            Op.Floor => first,
            _ => null,
        };
    }
}
