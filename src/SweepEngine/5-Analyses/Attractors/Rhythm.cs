using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Attractors;

/// <summary>How a model depends on time at one point.</summary>
/// <param name="Period">After how long the forcing repeats, or, if it never does, its longest period. 0 without forcing.</param>
/// <param name="Repeats">False where the forcing's periods have no small common multiple, or it has a trend.</param>
/// <param name="HasTrend">Whether time appears other than through waves and remainders.</param>
internal readonly record struct Rhythm(double Period, bool Repeats, bool HasTrend)
{
    public static readonly Rhythm Unforced = new(0, Repeats: true, HasTrend: false);

    private const int LargestMultiple = 400;

    public bool IsForced => Period > 0 || HasTrend;

    /// <param name="rates">With numbers for the parameters, so that a forcing of amplitude 0 has been folded away.</param>
    /// <param name="time">The variable.</param>
    public static Rhythm Of(Sym[] rates, Sym time)
    {
        var trends = new Dictionary<Sym, double> { [time] = 1 };
        var periods = new List<double>();
        foreach (var node in Graph.Order(rates))
        {
            if (node.Operands.All(operand => trends.GetValueOrDefault(operand) == 0))
            {
                continue;
            }

            var first = trends.GetValueOrDefault(node.Operands[0]);
            trends[node] = Trend(node, first, trends.GetValueOrDefault(node.Operands[^1]));
            if (node.Op is Op.Floor or Op.Sin or Op.Cos or Op.Tan)
            {
                periods.Add((node.Op == Op.Floor ? 1 : 2 * Math.PI) / Math.Abs(first));
            }
        }

        if (rates.Any(rate => trends.GetValueOrDefault(rate) != 0) || trends.Values.Any(double.IsNaN))
        {
            return new(0, Repeats: false, HasTrend: true);
        }

        var longest = periods.DefaultIfEmpty().Max();
        var multiple = Enumerable.Range(1, LargestMultiple)
            .FirstOrDefault(k => periods.All(period => Math.Abs(Math.IEEERemainder(k * longest / period, 1)) < 1e-9));
        return new(Math.Max(multiple, 1) * longest, Repeats: multiple > 0, HasTrend: false);
    }

    /// <summary>How fast a node rises on average, given that of its first and last operands; NaN if not steadily.</summary>
    private static double Trend(Sym node, double first, double last)
    {
        // In mod(t, p) = t - p floor(t / p) the two rises cancel, but for rounding.
        double Net(double sum) => Math.Abs(sum) < 1e-12 * Math.Abs(first) ? 0 : sum;
        Sym a = node.Operands[0], b = node.Operands[^1];
        return node.Op switch
        {
            Op.Add => Net(first + last),
            Op.Subtract => Net(first - last),
            Op.Multiply when a.IsConstant => a.Value * last,
            Op.Multiply when b.IsConstant => first * b.Value,
            Op.Divide when b.IsConstant => first / b.Value,
            Op.Negate => -first,
            Op.Floor => first,
            Op.Sin or Op.Cos or Op.Tan => 0,
            _ => double.NaN,
        };
    }
}
