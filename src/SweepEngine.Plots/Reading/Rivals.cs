using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>Names what else attracts at a point, from the table of all attractors or of all equilibria.</summary>
internal sealed class Rivals(ITables tables, StoredTable table, StoredColumn regime)
{
    private const int MostNamed = 2;

    private static readonly string[] Attracting = ["stable", "equilibrium", "cycle", "quasiperiodic", "chaos"];

    private readonly double[] attracting = Array.ConvertAll(Attracting, name => tables.Labels.Code(name));
    private readonly Dictionary<(double Regime, double Present), string> names = [];

    /// <summary>Null if the run has neither table.</summary>
    public static Rivals? Of(ITables tables) =>
        tables.Tables.FirstOrDefault(table => table.Name is "attractors" or "equilibria") is { } table
            ? new Rivals(tables, table, table.Result("regime") ?? table.Result("stability")!)
            : null;

    /// <summary>For each point of a part, the code of a text that names its other states, or NaN if it has none.</summary>
    public double[] Others(int part, ReadOnlySpan<double> regimes, ReadOnlySpan<double> present)
    {
        var others = new double[regimes.Length];
        Array.Fill(others, double.NaN);
        var batch = tables.Read(table, part, [table.Find("point")!, regime, table.Result("present")!]);
        var (first, found) = (tables.FirstPoint(part), new List<(double Regime, double Present)>());
        for (int start = 0, end = 0; start < batch.Count; start = end)
        {
            found.Clear();
            for (; end < batch.Count && batch[0][end] == batch[0][start]; end++)
            {
                if (attracting.Contains(batch[1][end]))
                {
                    found.Add((batch[1][end], batch[2][end]));
                }
            }

            var row = (int)((long)batch[0][start] - first);
            var reached = (regimes[row], present[row]);
            found.Remove(reached);
            others[row] = found.Count == 0 ? double.NaN : tables.Labels.Code(Listed(found, reached));
        }

        return others;
    }

    private string Listed(List<(double Regime, double Present)> found, (double, double) reached)
    {
        string[] different = [.. found.Where(state => !state.Equals(reached)).Distinct().Select(NameOf)
            .Order(StringComparer.Ordinal)];
        return different.Length == 0 ? "another such state"
            : string.Join(", or ", different.Take(MostNamed)) + (different.Length > MostNamed ? ", or others" : "");
    }

    private string NameOf((double Regime, double Present) state) => names.TryGetValue(state, out var name)
        ? name
        : names[state] = Wording.State(tables.Labels.Text(state.Regime)!, tables.Labels.Text(state.Present));
}
