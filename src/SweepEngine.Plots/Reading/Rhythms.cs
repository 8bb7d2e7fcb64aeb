using SweepEngine.Dynamics;
using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Tells a simple cycle from one that has doubled or locked. Where all periods are multiples of one, as under forcing or in a
/// map, a cycle's order is that multiple. Otherwise it is the number of different peaks of the state that has fewest.
/// </summary>
internal sealed class Rhythms
{
    /// <summary>Higher orders are not told apart.</summary>
    private const int MostOrder = 8;

    private const int MostPeriods = 200;

    private readonly ITables tables;
    private readonly StoredColumn period;
    private readonly double[] states;
    private readonly double? unit;

    private Rhythms(ITables tables, StoredColumn period, StudyDefinition study)
    {
        (this.tables, this.period) = (tables, period);
        states = [.. study.Model.States.Select(state => tables.Labels.Code(state.Name))];
        unit = SweepsForcingPeriod(study) ? null : CommonUnit();
    }

    /// <summary>Null if the analysis finds no cycles.</summary>
    public static Rhythms? Of(ITables tables, StudyDefinition study) =>
        tables.Tables[0].Result("period") is { } period && tables.Tables[0].Result("regime") is not null
            ? new Rhythms(tables, period, study)
            : null;

    /// <summary>The order of each point of a part, which is 0 if it has no cycle.</summary>
    public double[] Orders(int part)
    {
        var periods = Periods(part);
        var orders = unit is not null ? Array.ConvertAll(periods, period => (double)OrderOf(period))
            : Array.Exists(periods, period => period > 0) ? FewestPeaks(part, periods.Length)
            : periods;
        return [.. orders.Select((order, row) => periods[row] > 0 ? Math.Clamp(order, 1, MostOrder + 1) : 0)];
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

    private static bool IsMultiple(double period, double unit) => Math.Abs(Math.IEEERemainder(period, unit)) < 1e-6 * period;

    // The values of an even range are multiples of one another too, and would each get a colour.
    private static bool SweepsForcingPeriod(StudyDefinition study)
    {
        var model = study.Model;
        var waves = Graph.Uses(model.Rates, model.Time) ? ModelDynamics.Of(study).ForcingAt(null).Waves : [];
        Sym[] periods =
        [
            .. waves.Select(wave => wave.Op == Op.Select ? wave.Operands[1] : wave),
            .. model.Events.Select(one => one.Every).OfType<Sym>(),
        ];
        return study.Plan.Axes.Where(axis => axis is RangeAxis or ListAxis or CaseAxis && axis.Count > 1)
            .SelectMany(axis => axis.Names).Any(name => model.Find(name) is { } swept && Graph.Uses(periods, swept));
    }

    /// <summary>NaN for what is not a cycle.</summary>
    private double[] Periods(int part)
    {
        var (points, cycle) = (tables.Tables[0], tables.Labels.Code("cycle"));
        var batch = tables.Read(points, part, [period, points.Result("regime")!]);
        return [.. batch.Columns[0].Take(batch.Count).Select((period, row) => batch[1][row] == cycle ? period : double.NaN)];
    }

    private double? CommonUnit()
    {
        var different = new HashSet<float>();
        for (var part = 0; part < tables.Tables[0].Parts && different.Count <= MostPeriods; part++)
        {
            different.UnionWith(Periods(part).Where(period => period > 0).Select(period => (float)period));
        }

        // The shortest cycle need not be of the first order: periods 2 and 3 may occur without 1.
        return different.Count is 0 or > MostPeriods ? null : Enumerable.Range(1, 4)
            .Select(order => (double?)different.Min() / order)
            .FirstOrDefault(unit => different.All(period => IsMultiple(period, unit!.Value)));
    }

    private double[] FewestPeaks(int part, int count)
    {
        var fewest = new double[count];
        if (tables.Tables.FirstOrDefault(table => table.Name == "peaks") is not { } table)
        {
            return fewest;
        }

        var batch = tables.Read(
            table, part, [table.Find("point")!, table.Result("variable")!, table.Result("kind")!, table.Result("value")!]);
        var (first, maximum) = (tables.FirstPoint(part), tables.Labels.Code("max"));
        for (int start = 0, end = 0; start < batch.Count; start = end)
        {
            var (peaks, varies) = (0, false);
            for (; end < batch.Count && batch[0][end] == batch[0][start] && batch[1][end] == batch[1][start]; end++)
            {
                peaks += batch[2][end] == maximum ? 1 : 0;
                varies |= Math.Abs(batch[3][end] - batch[3][start]) > 1e-6 * Math.Abs(batch[3][start]);
            }

            ref var least = ref fewest[(long)batch[0][start] - first];
            least = varies && states.Contains(batch[1][start]) && (least == 0 || peaks < least) ? peaks : least;
        }

        return fewest;
    }
}
