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

    /// <summary>So many letters fit under a single panel. A longer text counts the species instead.</summary>
    private const int LongestText = 80;

    private const string Unnamed = "several stable states";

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
        string?[] texts =
        [
            Listed(states, present => present.Replace("+", " + ", StringComparison.Ordinal)),
            Listed(states, present => present.Contains('+') ? $"{PresentCounts.In(present)} species" : present),
        ];
        return texts[0] is null ? Unnamed : Array.Find(texts, text => text?.Length <= LongestText) ?? Unnamed;
    }

    /// <summary>Null if there are too many names.</summary>
    private static string? Listed(List<string?> states, Func<string, string> describe)
    {
        var names = states.OrderBy(state => state is null)
            .ThenBy(state => state, StringComparer.Ordinal)
            .GroupBy(state => state is null ? null : describe(state))
            .Select(same => Named(same.Key, same.Count()))
            .ToArray();
        return names.Length > MostNamed
            ? null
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
