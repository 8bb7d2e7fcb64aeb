using System.Globalization;
using SweepEngine.Input;

namespace SweepEngine.Equations.Indexing;

/// <summary>What an index runs over: the numbers from 1, or names.</summary>
internal sealed class IndexSet(string[] labels)
{
    private readonly Dictionary<string, int> positions =
        labels.Index().ToDictionary(label => label.Item, label => label.Index + 1);

    public IReadOnlyList<string> Labels => labels;

    public int Count => labels.Length;

    public bool IsNamed => !char.IsAsciiDigit(labels[0][0]);

    public static IndexSet Numbered(int count) => new([.. Enumerable.Range(1, count).Select(number => Label(number))]);

    public static string Label(long number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>Counted from 1, and 0 for a label that it lacks.</summary>
    public int PositionOf(string label) => positions.GetValueOrDefault(label);

    public bool Covers(IndexSet other) => other == this || other.Labels.All(positions.ContainsKey);

    public override string ToString() => IsNamed ? Spelling.List(labels) : $"1 to {Count}";
}
