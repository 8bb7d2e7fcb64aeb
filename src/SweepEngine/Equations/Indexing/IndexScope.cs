namespace SweepEngine.Equations.Indexing;

/// <summary>What the names of an indexed model mean.</summary>
/// <param name="Indices">Those of <c>[indices]</c>.</param>
/// <param name="Families">The names that have elements.</param>
/// <param name="Constants">
/// The elements of arrays that are the same at every point, and so are written into the formulas.
/// </param>
/// <param name="Plain">
/// The names that are defined without subscripts. Such a name hides a built-in one, as <c>sum</c> is.
/// </param>
internal sealed record IndexScope(
    OrderedDictionary<string, IndexSet> Indices,
    IReadOnlyDictionary<string, Family> Families,
    IReadOnlyDictionary<string, double> Constants,
    IReadOnlySet<string> Plain)
{
    public static readonly string[] Reductions = ["sum", "prod", "minimum", "maximum"];

    /// <summary>The index that a call such as <c>sum(j, ...)</c> runs over.</summary>
    public string? ReducedIndex(Call call) => ReducedIndex(call, Indices);

    /// <inheritdoc cref="ReducedIndex(Call)"/>
    public static string? ReducedIndex(Call call, OrderedDictionary<string, IndexSet> indices) =>
        call.Arguments is [Reference index, _] && indices.ContainsKey(index.Name) && Reductions.Contains(call.Name)
            ? index.Name
            : null;

    /// <summary>How many parts writing a formula out takes, before any zero is dropped.</summary>
    public double Cost(Formula formula) => ExpandedSize.Parts(formula, Indices);
}
