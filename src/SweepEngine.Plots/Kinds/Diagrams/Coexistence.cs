using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>
/// A stretch of an axis, by its positions from 0 to 1, in which several states are stable, and their names.
/// </summary>
internal sealed record Coexistence(string Text, double From, double To)
{
    /// <summary>Branches that meet at a bifurcation overlap by rounding.</summary>
    private const double Narrowest = 1e-4;

    /// <summary>More names than this would not fit in a legend.</summary>
    private const int MostNamed = 3;

    public static List<Coexistence> In(StoredDiagram diagram, Scale x)
    {
        var stable = diagram.Segments.Where(segment => segment.IsStable).Select(segment =>
        {
            double[] places = [.. segment.Vertices.Select(vertex => x.Position(vertex.X))];
            return (segment.Present, From: places.Min(), To: places.Max());
        }).ToList();
        double[] edges = [.. stable.SelectMany(one => new[] { one.From, one.To }).Distinct().Order()];
        var found = new List<Coexistence>();
        foreach (var (from, to) in edges.Zip(edges.Skip(1)).Where(ends => ends.Second - ends.First > Narrowest))
        {
            var here = stable.Where(one => one.From <= from && to <= one.To).Select(one => one.Present).ToList();
            if (here.Count > 1)
            {
                found.Add(new Coexistence(Named(here), from, to));
            }
        }

        return found;
    }

    /// <param name="states">The species of each equilibrium, and null for a cycle.</param>
    private static string Named(List<string?> states)
    {
        var names = states.GroupBy(state => state)
            .OrderBy(same => same.Key is null)
            .ThenBy(same => same.Key, StringComparer.Ordinal)
            .Select(same => Named(same.Key?.Replace("+", " + ", StringComparison.Ordinal), same.Count()))
            .ToArray();
        return names.Length > MostNamed
            ? "several stable states"
            : $"{(states.Count == 2 ? "bistable" : "multistable")}: {string.Join(", or ", names)}";
    }

    private static string Named(string? species, int count) => (species, count) switch
    {
        (null, 1) => "a cycle",
        (null, 2) => "two cycles",
        (null, _) => $"{count} cycles",
        ("none", _) => "everything at 0",
        (_, 1) => species,
        (_, 2) => $"two equilibria of {species}",
        _ => $"{count} equilibria of {species}",
    };
}
