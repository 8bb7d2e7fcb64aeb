using SweepEngine.Input;

namespace SweepEngine.Equations.Indexing;

/// <summary>Works out what the subscripts of each name run over, from the indices that the formulas put there.</summary>
internal sealed class FamilySurvey(OrderedDictionary<string, IndexSet> indices, Problems problems)
{
    private readonly OrderedDictionary<string, (Place Place, Evidence[] Subscripts)> uses = [];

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

    /// <summary>Gives a name that is never used with subscripts those of another. False if that tells nothing new.</summary>
    public bool TryCopyShape(string name, string other) => uses.TryGetValue(other, out var use) && uses.TryAdd(name, use);

    /// <summary>The size of each subscript that an index runs over by itself, which data must have. Null if unused.</summary>
    public int?[]? RequiredSizes(string name) =>
        uses.TryGetValue(name, out var use) ? Array.ConvertAll(use.Subscripts, evidence => Required(evidence)?.Count) : null;

    /// <param name="name">A name that is used with subscripts, or an array.</param>
    /// <param name="sizes">Those of an array's data, which decide where the equations have only numbers or shifts.</param>
    public Family FamilyOf(string name, int[]? sizes = null)
    {
        var subscripts = uses.TryGetValue(name, out var use) ? use.Subscripts : [.. sizes!.Select(_ => new Evidence())];
        IndexSet SetOf(Evidence evidence, int at) => Required(evidence) ?? (Covering(evidence.Shifted), sizes?[at]) switch
        {
            ({ } shifted, null) => shifted,
            ({ IsNamed: true } shifted, { } size) when size <= shifted.Count => new IndexSet([.. shifted.Labels.Take(size)]),
            (null, var size) when evidence.Labels.Count > 0 && Holding(evidence.Labels) is { } named
                && named.Count == (size ?? named.Count) => named,
            (_, var size) => IndexSet.Numbered(size ?? evidence.Largest),
        };
        return new Family(name, [.. subscripts.Select(SetOf)], Array.ConvertAll(subscripts, evidence => evidence.Index));
    }

    private void Add(string name, Formula[] subscripts, Place place, bool defines)
    {
        if (!uses.TryGetValue(name, out var use))
        {
            uses[name] = use = (place, Array.ConvertAll(subscripts, _ => new Evidence()));
        }

        if (use.Subscripts.Length != subscripts.Length)
        {
            problems.Add(place, $"'{name}' has {subscripts.Length} subscript{(subscripts.Length == 1 ? "" : "s")} here, "
                + $"and {use.Subscripts.Length} at {use.Place.FileAndLine}.");
            return;
        }

        foreach (var (subscript, evidence) in subscripts.Zip(use.Subscripts))
        {
            switch (subscript)
            {
                case Reference index when indices.TryGetValue(index.Name, out var set):
                    evidence.Index = defines && evidence.Defined.Count == 0 ? index.Name : evidence.Index ?? index.Name;
                    (defines ? evidence.Defined : evidence.Used).Add(set);
                    break;
                case Reference label:
                    evidence.Labels.Add(label.Name);
                    break;
                case Literal number:
                    evidence.Largest = (int)Math.Clamp(number.Value, evidence.Largest, Limits.IndexSize);
                    break;
                default:
                    evidence.Shifted.UnionWith(subscript.Parts().OfType<Reference>()
                        .Select(part => indices.GetValueOrDefault(part.Name)).OfType<IndexSet>().Take(1));
                    break;
            }
        }
    }

    private IndexSet? Required(Evidence evidence) => Covering(evidence.Defined) ?? Covering(evidence.Used);

    private IndexSet? Holding(HashSet<string> labels) =>
        indices.Values.Where(set => labels.All(label => set.PositionOf(label) > 0)).MaxBy(set => set.Count);

    /// <summary>One of the sets if it holds the others; else the smallest declared one that does; else all in turn.</summary>
    private IndexSet? Covering(HashSet<IndexSet> sets) => sets.Count == 0 ? null
        : indices.Values.Where(set => sets.All(set.Covers)).MinBy(set => (set.Count, !sets.Contains(set)))
            ?? new IndexSet([.. indices.Values.Where(sets.Contains).SelectMany(set => set.Labels).Distinct()]);

    /// <summary>What has been seen in one subscript of one name.</summary>
    private sealed class Evidence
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
