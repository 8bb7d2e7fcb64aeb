using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Dynamics;

/// <summary>
/// After how long a model's dependence on time repeats, in terms of its parameters. A <i>wave</i> is a sine, cosine,
/// tangent or floor of something that rises steadily with time. One of amplitude 0 does not count.
/// </summary>
internal sealed class ForcingPeriod
{
    /// <summary>Periods with no common multiple within so many of the longest are taken to be incommensurate.</summary>
    private const int LargestMultiple = 400;

    /// <summary>
    /// A period fits into a span if their ratio is this near a whole number, which allows for rounding.
    /// </summary>
    private const double WholeWithin = 1e-9;

    /// <summary>In mod(t, p) = t - p floor(t / p) the two rises cancel, but for rounding of up to this share.</summary>
    private const double CancelledWithin = 1e-12;

    private readonly Sym[] intervals;
    private readonly List<Sym> waves = [];
    private readonly List<Sym> nominalWaves = [];

    /// <summary>The nodes that depend on time or on a state.</summary>
    private readonly HashSet<Sym> varying;

    /// <summary>Whether each node is 0 at all times and states, because a factor of it is.</summary>
    private readonly Dictionary<Sym, Cond> vanishes = [];

    /// <summary>How fast each node rises on average, for those that rise steadily.</summary>
    private readonly Dictionary<Sym, Sym> trends;

    /// <param name="formulas">The rates, and whatever else acts on the states.</param>
    /// <param name="states">Variables.</param>
    /// <param name="time">A variable.</param>
    /// <param name="intervals">The times between the repeats of each event, and between generations.</param>
    public ForcingPeriod(Sym[] formulas, Sym[] states, Sym time, params Sym[] intervals)
    {
        this.intervals = intervals;
        var order = Graph.Order(formulas);
        varying = Graph.Dependents(formulas, [time, .. states]);
        trends = new() { [time] = 1 };
        order.ForEach(node => vanishes[node] = Vanishes(node));
        var matters = Influence(order, formulas);
        foreach (var node in order.Where(node => Array.Exists(node.Operands, trends.ContainsKey)))
        {
            var isDriven = matters[node] & Cond.Any(node.Operands.Select(Rises));
            var isTrigonometric = node.Op is Op.Sin or Op.Cos or Op.Tan;
            if (isTrigonometric || node.Op == Op.Floor)
            {
                var period = (isTrigonometric ? 2 * Math.PI : 1) / Abs(TrendOf(node.Operands[0]));
                waves.Add(Select(isDriven, period, 0));
                nominalWaves.Add(period);
            }

            if (Trend(node) is { } trend)
            {
                trends[node] = trend;
            }
            else if (!isTrigonometric)
            {
                HasTrend |= isDriven;
            }
        }

        HasTrend |= Cond.Any(formulas.Select(Rises));
    }

    /// <summary>Whether time appears other than through waves, so that the model never repeats.</summary>
    public Cond HasTrend { get; } = Cond.False;

    /// <summary>The period of each wave, or 0 where it has no effect.</summary>
    public IReadOnlyList<Sym> Waves => waves;

    /// <summary>Those of the waves, of the events that repeat, and of a map's generations.</summary>
    public Sym[] Periods => [.. waves, .. intervals];

    /// <summary>
    /// Whether a parameter sets the length of some period, and not merely whether a wave has an effect.
    /// </summary>
    public bool DependsOn(Sym parameter) => Graph.Uses([.. nominalWaves, .. intervals], parameter);

    /// <summary>The least common multiple of positive periods; 0 if there are none, and NaN if it has none.</summary>
    public static double CommonMultiple(List<double> periods)
    {
        if (periods.Count == 0)
        {
            return 0;
        }

        var longest = periods.Max();
        for (var multiple = 1; multiple <= LargestMultiple; multiple++)
        {
            var span = multiple * longest;
            if (periods.TrueForAll(period => Math.Abs(Math.IEEERemainder(span / period, 1)) < WholeWithin))
            {
                return span;
            }
        }

        return double.NaN;
    }

    /// <summary>
    /// A pass that finds the least common multiple of the periods or, if they are incommensurate, the longest.
    /// </summary>
    public SheetPass Build(SheetPassBuilder pass, Field period, Field neverRepeats, Field hasTrend)
    {
        var longest = MaxAbs(Periods);
        var multiple = pass.Carry(1);
        Cond Fits(Sym one)
        {
            // A period of 0 gives NaN, and must fit.
            var ratio = multiple.Value * longest / one;
            return !(Abs(ratio - Floor(ratio + 0.5)) >= WholeWithin);
        }

        var repeats = Cond.All(Periods.Select(Fits));
        multiple.Next = multiple.Value + 1;
        pass.Write(period, Select(HasTrend, 0, Select(repeats, multiple, 1) * longest));
        pass.Write(neverRepeats, HasTrend | !repeats);
        pass.Write(hasTrend, HasTrend);
        return pass.Until(repeats | multiple.Value >= LargestMultiple);
    }

    private Sym TrendOf(Sym node) => trends.GetValueOrDefault(node, Sym.Zero);

    private Cond Rises(Sym node) => !Equal(TrendOf(node), 0);

    private Cond Vanishes(Sym node) => node.Op switch
    {
        _ when node.IsCondition => false,
        _ when !varying.Contains(node) => Equal(node, 0),
        Op.Multiply => vanishes[node.Operands[0]] | vanishes[node.Operands[1]],
        Op.Divide or Op.Negate => vanishes[node.Operands[0]],
        _ => false,
    };

    /// <summary>Whether each node has any effect on the formulas.</summary>
    private Dictionary<Sym, Cond> Influence(List<Sym> order, Sym[] formulas)
    {
        var matters = order.ToDictionary(node => node, node => (Cond)formulas.Contains(node));
        foreach (var node in Enumerable.Reverse(order).Where(varying.Contains))
        {
            foreach (var (place, operand) in node.Operands.Index())
            {
                matters[operand] |= matters[node] & !vanishes[node] & IsEverUsed(node, place);
            }
        }

        return matters;
    }

    /// <summary>A choice that the parameters alone decide never uses one of its two branches.</summary>
    private Cond IsEverUsed(Sym node, int place)
    {
        if (node.Op != Op.Select || place == 0 || varying.Contains(node.Operands[0]))
        {
            return Cond.True;
        }

        var test = new Cond(node.Operands[0]);
        return place == 1 ? test : !test;
    }

    /// <summary>How fast a node rises on average, or null if it does not do so steadily.</summary>
    private Sym? Trend(Sym node)
    {
        var left = node.Operands[0];
        var right = node.Operands[^1];
        Sym Net(Sym sum) => Select(Abs(sum) < CancelledWithin * Abs(TrendOf(left)), 0, sum);
        return node.Op switch
        {
            Op.Add => Net(TrendOf(left) + TrendOf(right)),
            Op.Subtract => Net(TrendOf(left) - TrendOf(right)),
            Op.Multiply when !varying.Contains(left) => left * TrendOf(right),
            Op.Multiply when !varying.Contains(right) => TrendOf(left) * right,
            Op.Divide when !varying.Contains(right) => TrendOf(left) / right,
            Op.Negate => -TrendOf(left),
            Op.Floor => TrendOf(left),
            _ => null,
        };
    }
}
