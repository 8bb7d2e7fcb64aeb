using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>A stretch of an axis, by its positions from 0 to 1, in which several states are stable, and their names.</summary>
internal sealed record Coexistence(string Text, double From, double To)
{
    /// <summary>Branches that meet at a bifurcation overlap by rounding.</summary>
    private const double Narrowest = 1e-4;

    public static List<Coexistence> In(StoredDiagram diagram, Scale x)
    {
        var stable = diagram.Segments.Where(segment => segment.IsStable).Select(segment =>
        {
            double[] places = [.. segment.Vertices.Select(level => x.Position(level.X))];
            return (segment.Present, From: places.Min(), To: places.Max());
        }).ToList();
        double[] edges = [.. stable.SelectMany(one => new[] { one.From, one.To }).Distinct().Order()];
        var found = new List<Coexistence>();
        foreach (var (from, to) in edges.Zip(edges.Skip(1)).Where(ends => ends.Second - ends.First > Narrowest))
        {
            var here = stable.Where(one => one.From <= from && to <= one.To).Select(one => one.Present).ToList();
            found.AddRange(here.Count > 1 ? [new Coexistence(Named(here), from, to)] : []);
        }

        return found;
    }

    /// <param name="states">The species of each equilibrium, and null for a cycle.</param>
    private static string Named(List<string?> states)
    {
        static string One(string? present, int count) => (present?.Replace("+", " + ", StringComparison.Ordinal), count) switch
        {
            (null, 1) => "a cycle",
            (null, 2) => "two cycles",
            (null, _) => $"{count} cycles",
            ("none", _) => "everything at 0",
            (var species, 1) => species,
            (var species, 2) => $"two equilibria of {species}",
            (var species, _) => $"{count} equilibria of {species}",
        };

        string[] names =
            [.. states.GroupBy(state => state).OrderBy(same => same.Key is null).ThenBy(same => same.Key, StringComparer.Ordinal)
            .Select(same => One(same.Key, same.Count()))];
        return names.Length > 3
            ? "several stable states"
            : $"{(states.Count == 2 ? "bistable" : "multistable")}: {string.Join(", or ", names)}";
    }
}
