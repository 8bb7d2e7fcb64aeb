using System.Collections.Concurrent;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Names the alternative stable states of a point, from the table of all attractors or of all equilibria.
/// </summary>
internal sealed class AlternativeStates(ITables tables, StoredTable table, StoredColumn regime, CycleOrders? orders)
{
    /// <summary>More names would make a legend's entry too long.</summary>
    private const int MostNamed = 2;

    private static readonly string[] Attracting = ["stable", "equilibrium", "cycle", "quasiperiodic", "chaos"];

    private readonly double[] attracting = Array.ConvertAll(Attracting, name => tables.Labels.Code(name));
    private readonly ConcurrentDictionary<State, string> names = [];

    /// <summary>Null if the run has neither table.</summary>
    public static AlternativeStates? Of(ITables tables, CycleOrders? orders) =>
        tables.Tables.FirstOrDefault(table => table.Name is "attractors" or "equilibria") is { } table
            ? new AlternativeStates(tables, table, table.Result("regime") ?? table.Result("stability")!, orders)
            : null;

    /// <summary>
    /// For each point of a part, the code of a text that names its other states, or NaN if it has none.
    /// </summary>
    public double[] Others(int part, ReadOnlySpan<double> regimes, ReadOnlySpan<double> present)
    {
        var others = new double[regimes.Length];
        Array.Fill(others, double.NaN);
        var batch = tables.Read(
            table, part, [table.Find("point")!, regime, table.Result("present")!, table.Result("period") ?? regime]);
        var first = tables.FirstPoint(part);
        var found = new List<State>();
        for (int start = 0, end = 0; start < batch.Count; start = end)
        {
            found.Clear();
            for (; end < batch.Count && batch[0][end] == batch[0][start]; end++)
            {
                if (attracting.Contains(batch[1][end]))
                {
                    found.Add(new State(batch[1][end], batch[2][end], orders?.OrderOf(batch[3][end]) ?? 0));
                }
            }

            var row = (int)((long)batch[0][start] - first);

            // The state that the point reports comes before any other like it.
            var ownRegime = regimes[row];
            var ownSpecies = present[row];
            var reached = found.Find(state => state.Regime == ownRegime && state.Present.Equals(ownSpecies));
            found.Remove(reached!);
            others[row] = found.Count == 0 ? double.NaN : tables.Labels.Code(Listed(found, reached));
        }

        return others;
    }

    /// <summary>One text for the states that differ from a point's own.</summary>
    public static string Listed(string[] different)
    {
        if (different.Length == 0)
        {
            return "another such state";
        }

        var listed = string.Join(", or ", different.Order(StringComparer.Ordinal).Take(MostNamed));
        return different.Length > MostNamed ? $"{listed}, or others" : listed;
    }

    private string Listed(List<State> found, State? reached) =>
        Listed([.. found.Where(state => state != reached).Distinct().Select(NameOf)]);

    private string NameOf(State state)
    {
        if (!names.TryGetValue(state, out var name))
        {
            var order = state.Order > 0 ? orders!.Describe(state.Order) : "";
            name = Wording.State(tables.Labels.Text(state.Regime) + order, tables.Labels.Text(state.Present));
            names[state] = name;
        }

        return name;
    }

    private sealed record State(double Regime, double Present, int Order);
}
