namespace SweepEngine.Equations.Indexing;

/// <summary>A name that has elements: a state, an expression, a function or an array.</summary>
/// <param name="Name">As it is written before the brackets.</param>
/// <param name="Shape">What each subscript runs over.</param>
/// <param name="Indices">The index by which the equations first name each subscript, if any.</param>
internal sealed record Family(string Name, IndexSet[] Shape, string?[] Indices)
{
    public double Count => Shape.Aggregate(1.0, (count, set) => count * set.Count);

    /// <summary>The labels of each element, with the last subscript fastest.</summary>
    public IEnumerable<string[]> Labels => Combinations(Shape);

    public IEnumerable<string> Elements => Labels.Select(Element);

    public string Size => string.Join(" by ", Shape.Select(set => set.Count));

    /// <summary>How the equations would write an element, as in <c>A[i, j]</c>.</summary>
    public string General
    {
        get
        {
            var subscripts = Indices.Select((index, at) => index ?? Shape[at].Labels[0]);
            return $"{Name}[{string.Join(", ", subscripts)}]";
        }
    }

    /// <summary>The Cartesian product of the sets' labels.</summary>
    public static IEnumerable<string[]> Combinations(IEnumerable<IndexSet> sets) => sets.Aggregate(
        (IEnumerable<string[]>)[[]],
        (earlier, set) => earlier.SelectMany(start => set.Labels.Select(string[] (label) => [.. start, label])));

    public string Element(string[] labels) => string.Concat(Name, "_", string.Join('_', labels));
}
