using SweepEngine.Dynamics;
using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Tells a simple cycle from one that has doubled or locked. Where all periods are multiples of one, as under forcing
/// or in a map, a cycle's order is that multiple. Otherwise it is the number of different peaks of the state that has
/// fewest.
/// </summary>
internal sealed class CycleOrders
{
    /// <summary>Higher orders are not told apart.</summary>
    private const int MostOrder = 8;

    /// <summary>A run with more different periods than this is taken to have a continuum of them.</summary>
    private const int MostPeriods = 200;

    /// <summary>The shortest cycle found may be of up to this order, as periods 2 and 3 can occur without 1.</summary>
    private const int HighestShortest = 4;

    /// <summary>
    /// Periods and peaks that agree to this relative precision are equal. Cycles are closed more tightly.
    /// </summary>
    private const double Tolerance = 1e-6;

    private readonly ITables tables;
    private readonly StoredColumn period;
    private readonly double[] states;
    private readonly double? unit;
    private bool hasCycles = true;

    private CycleOrders(ITables tables, StoredColumn period, StudyDefinition study, CycleOrders? like)
    {
        this.tables = tables;
        this.period = period;
        states = [.. study.Model.States.Select(state => tables.Labels.Code(state.Name))];
        unit = like is { hasCycles: true, unit: null } || SweepsForcingPeriod(study) ? null : CommonUnit(like?.unit);
    }

    /// <summary>Null if the analysis finds no cycles. It counts as <paramref name="like"/> does, if it can.</summary>
    public static CycleOrders? Of(ITables tables, StudyDefinition study, CycleOrders? like = null) =>
        tables.Tables[0].Result("period") is { } period && tables.Tables[0].Result("regime") is not null
            ? new CycleOrders(tables, period, study, like)
            : null;

    /// <summary>The order of each point of a part, which is 0 if it has no cycle.</summary>
    public double[] Orders(int part)
    {
        var periods = Periods(part);
        var needsPeaks = unit is null && Array.Exists(periods, period => period > 0);
        var orders = needsPeaks ? FewestPeaks(part, periods.Length) : new double[periods.Length];
        for (var row = 0; row < orders.Length; row++)
        {
            var order = needsPeaks ? orders[row] : OrderOf(periods[row]);
            orders[row] = periods[row] > 0 ? Math.Clamp(order, 1, MostOrder + 1) : 0;
        }

        return orders;
    }

    /// <summary>The order of a cycle of this period, or 0 if that cannot be told from the period.</summary>
    public int OrderOf(double period) => unit is { } step && period > 0 && IsMultiple(period, step)
        ? (int)Math.Min(Math.Round(period / step), MostOrder + 1)
        : 0;

    /// <summary>Follows the word "cycle".</summary>
    public string Describe(int order) => (unit, order) switch
    {
        ({ } step, > MostOrder) => $" of period over {Numerals.Text(MostOrder * step)}",
        ({ } step, _) => $" of period {Numerals.Text(order * step)}",
        (_, > MostOrder) => $" with over {MostOrder} peaks",
        _ => order == 1 ? " with 1 peak" : $" with {order} peaks",
    };

    private static bool IsMultiple(double period, double unit) =>
        Math.Abs(Math.IEEERemainder(period, unit)) < Tolerance * period;

    /// <summary>Evenly spaced forcing periods are multiples of one another too, and would each get a colour.</summary>
    private static bool SweepsForcingPeriod(StudyDefinition study)
    {
        var dynamics = ModelDynamics.Of(study);
        if (!dynamics.IsForced)
        {
            return false;
        }

        var forcing = dynamics.ForcingAt(null);
        return study.Plan.Axes.Where(axis => axis is RangeAxis or ListAxis or CaseAxis && axis.Count > 1)
            .SelectMany(axis => axis.Names)
            .Any(name => study.Model.Find(name) is { } swept && forcing.DependsOn(swept));
    }

    /// <summary>NaN for what is not a cycle.</summary>
    private double[] Periods(int part)
    {
        var points = tables.Tables[0];
        var cycle = tables.Labels.Code("cycle");
        var batch = tables.Read(points, part, [period, points.Result("regime")!]);
        return [.. Enumerable.Range(0, batch.Count).Select(row => batch[1][row] == cycle ? batch[0][row] : double.NaN)];
    }

    /// <summary>The period of which all the run's are multiples, if there is one.</summary>
    private double? CommonUnit(double? preferred)
    {
        var different = new HashSet<float>();
        for (var part = 0; part < tables.Tables[0].Parts && different.Count <= MostPeriods; part++)
        {
            different.UnionWith(Periods(part).Where(period => period > 0).Select(period => (float)period));
        }

        hasCycles = different.Count > 0;
        if (preferred is { } step && different.All(period => IsMultiple(period, step)))
        {
            return step;
        }

        for (var order = 1; order <= HighestShortest && different.Count is > 0 and <= MostPeriods; order++)
        {
            var candidate = (double)different.Min() / order;
            if (different.All(period => IsMultiple(period, candidate)))
            {
                return candidate;
            }
        }

        return null;
    }

    /// <summary>For each point of a part, the least number of maxima among its states that vary.</summary>
    private double[] FewestPeaks(int part, int count)
    {
        var fewest = new double[count];
        if (tables.Tables.FirstOrDefault(table => table.Name == "peaks") is not { } table)
        {
            return fewest;
        }

        StoredColumn[] columns =
            [table.Find("point")!, table.Result("variable")!, table.Result("kind")!, table.Result("value")!];
        var batch = tables.Read(table, part, columns);
        var points = batch[0];
        var variables = batch[1];
        var kinds = batch[2];
        var values = batch[3];
        var first = tables.FirstPoint(part);
        var maximum = tables.Labels.Code("max");
        for (int start = 0, end = 0; start < batch.Count; start = end)
        {
            var peaks = 0;
            var varies = false;
            for (; end < batch.Count && points[end] == points[start] && variables[end] == variables[start]; end++)
            {
                peaks += kinds[end] == maximum ? 1 : 0;
                varies |= Math.Abs(values[end] - values[start]) > Tolerance * Math.Abs(values[start]);
            }

            ref var least = ref fewest[(long)points[start] - first];
            if (varies && states.Contains(variables[start]) && (least == 0 || peaks < least))
            {
                least = peaks;
            }
        }

        return fewest;
    }
}
