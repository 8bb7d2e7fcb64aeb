using SweepEngine.Input;

namespace SweepEngine.Equations.Indexing;

/// <summary>
/// Works out what the subscripts of each name run over, from the indices that the formulas put there.
/// </summary>
internal sealed class FamilySurvey(OrderedDictionary<string, IndexSet> indices, Problems problems)
{
    private readonly OrderedDictionary<string, (Place Place, SubscriptUses[] Subscripts)> uses = [];

    public IEnumerable<string> Names => uses.Keys;

    public Place FirstUse(string name) => uses[name].Place;

    public void Add(Statement statement)
    {
        if (statement.Subscripts.Length > 0)
        {
            Add(statement.Name, statement.Subscripts, statement.Place, defines: true);
        }

        Add(statement.Body);
    }

    public void Add(Formula formula)
    {
        foreach (var element in formula.Parts().OfType<Element>())
        {
            Add(element.Name, element.Subscripts, element.Place, defines: false);
        }
    }

    /// <summary>
    /// Gives a name that is never used with subscripts those of another. False if that tells nothing new.
    /// </summary>
    public bool TryCopyShape(string name, string other) =>
        uses.TryGetValue(other, out var use) && uses.TryAdd(name, use);

    /// <summary>
    /// The size of each subscript that an index runs over by itself, which data must have. Null if unused.
    /// </summary>
    public int?[]? RequiredSizes(string name) => uses.TryGetValue(name, out var use)
        ? Array.ConvertAll(use.Subscripts, seen => Required(seen)?.Count)
        : null;

    /// <param name="name">A name that is used with subscripts, or an array.</param>
    /// <param name="sizes">
    /// Those of an array's data, which decide where the equations have only numbers or shifts.
    /// </param>
    public Family FamilyOf(string name, int[]? sizes = null)
    {
        var subscripts = uses.TryGetValue(name, out var use)
            ? use.Subscripts
            : Array.ConvertAll(sizes!, _ => new SubscriptUses());
        IndexSet[] shape = [.. subscripts.Select((seen, at) => Required(seen) ?? Inferred(seen, sizes?[at]))];
        return new Family(name, shape, Array.ConvertAll(subscripts, seen => seen.Index));
    }

    /// <summary>The set of a subscript in which no index ever stands by itself.</summary>
    private IndexSet Inferred(SubscriptUses seen, int? size)
    {
        if (Covering(seen.Shifted) is { } shifted)
        {
            if (size is null)
            {
                return shifted;
            }

            if (shifted.IsNamed && size <= shifted.Count)
            {
                return new IndexSet([.. shifted.Labels.Take(size.Value)]);
            }
        }
        else if (seen.Labels.Count > 0 && Holding(seen.Labels) is { } named && (size is null || size == named.Count))
        {
            return named;
        }

        return IndexSet.Numbered(size ?? seen.Largest);
    }

    private void Add(string name, Formula[] subscripts, Place place, bool defines)
    {
        if (!uses.TryGetValue(name, out var use))
        {
            use = (place, Array.ConvertAll(subscripts, _ => new SubscriptUses()));
            uses[name] = use;
        }

        if (use.Subscripts.Length != subscripts.Length)
        {
            var plural = subscripts.Length == 1 ? "" : "s";
            problems.Add(place, $"'{name}' has {subscripts.Length} subscript{plural} here, "
                + $"and {use.Subscripts.Length} at {use.Place.FileAndLine}.");
            return;
        }

        foreach (var (subscript, seen) in subscripts.Zip(use.Subscripts))
        {
            switch (subscript)
            {
                case Reference index when indices.TryGetValue(index.Name, out var set):
                    // The index of the first definition is preferred to that of any use.
                    if (seen.Index is null || (defines && seen.Defined.Count == 0))
                    {
                        seen.Index = index.Name;
                    }

                    (defines ? seen.Defined : seen.Used).Add(set);
                    break;
                case Reference label:
                    seen.Labels.Add(label.Name);
                    break;
                case Literal number:
                    seen.Largest = (int)Math.Clamp(number.Value, seen.Largest, Limits.IndexSize);
                    break;
                default:
                    var names = subscript.Parts().OfType<Reference>().Select(part => part.Name);
                    if (names.FirstOrDefault(indices.ContainsKey) is { } shifted)
                    {
                        seen.Shifted.Add(indices[shifted]);
                    }

                    break;
            }
        }
    }

    private IndexSet? Required(SubscriptUses seen) => Covering(seen.Defined) ?? Covering(seen.Used);

    private IndexSet? Holding(HashSet<string> labels) =>
        indices.Values.Where(set => labels.All(label => set.PositionOf(label) > 0)).MaxBy(set => set.Count);

    /// <summary>
    /// One of the sets if it holds the others; else the smallest declared one that does; else all in turn.
    /// </summary>
    private IndexSet? Covering(HashSet<IndexSet> sets)
    {
        if (sets.Count == 0)
        {
            return null;
        }

        var smallest = indices.Values.Where(set => sets.All(set.Covers)).MinBy(set => (set.Count, !sets.Contains(set)));
        var union = indices.Values.Where(sets.Contains).SelectMany(set => set.Labels).Distinct();
        return smallest ?? new IndexSet([.. union]);
    }

    /// <summary>What has been seen in one subscript of one name.</summary>
    private sealed class SubscriptUses
    {
        public HashSet<IndexSet> Defined { get; } = [];

        public HashSet<IndexSet> Used { get; } = [];

        /// <summary>The sets of indices in subscripts such as <c>i - 1</c>.</summary>
        public HashSet<IndexSet> Shifted { get; } = [];

        public HashSet<string> Labels { get; } = [];

        public int Largest { get; set; } = 1;

        public string? Index { get; set; }
    }
}
