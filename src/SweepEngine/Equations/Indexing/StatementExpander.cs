using SweepEngine.Input;

namespace SweepEngine.Equations.Indexing;

/// <summary>
/// Writes a statement for each element. Where several define one, that for the fewest elements is used.
/// </summary>
internal sealed class StatementExpander(IndexScope scope, FormulaExpander formulas, Problems problems)
{
    /// <summary>The label of each index, for the element that is being written.</summary>
    private readonly Dictionary<string, string> bound = [];

    public List<Statement> Expand(IReadOnlyList<Statement> statements)
    {
        var candidates = new OrderedDictionary<string, List<Instance>>();
        foreach (var statement in statements)
        {
            var template = new Template(statement, ExpandedSize.IndicesOf(statement, scope.Indices));
            foreach (var (name, labels) in Instances(statement, template.Indices))
            {
                var instance = new Instance(template, labels);
                if (!candidates.TryAdd(name, [instance]))
                {
                    candidates[name].Add(instance);
                }

                if (!template.Elements.Add(name))
                {
                    throw problems.Fatal(
                        statement.Place, $"Two elements would both be called '{name}'. Rename one in [indices].");
                }
            }
        }

        var compared = new HashSet<(Template, Template)>();
        return [.. candidates.Select(element => Written(element.Key, Narrowest(element.Key, element.Value, compared)))];
    }

    private IEnumerable<(string Name, string[] Labels)> Instances(Statement statement, string[] indices)
    {
        if (statement.Subscripts.Length == 0)
        {
            return [(statement.Name, [])];
        }

        var family = scope.Families[statement.Name];
        string?[] written = [.. statement.Subscripts.Select((subscript, at) =>
            subscript is Reference index && indices.Contains(index.Name)
                ? index.Name
                : formulas.FixedLabel(subscript, family, at))];
        if (written.Contains(null))
        {
            return [];
        }

        var sources = Array.ConvertAll(written, one => Array.IndexOf(indices, one));
        return Family.Combinations(indices.Select(index => scope.Indices[index])).Select(labels =>
        {
            var own = new string[sources.Length];
            for (var at = 0; at < own.Length; at++)
            {
                own[at] = sources[at] < 0 ? written[at]! : labels[sources[at]];
            }

            return (family.Element(own), labels);
        });
    }

    /// <summary>
    /// The definition that an element gets. Each pair of statements is checked for a clash only once.
    /// </summary>
    private Instance Narrowest(string name, List<Instance> rivals, HashSet<(Template, Template)> compared)
    {
        if (rivals is [var only])
        {
            return only;
        }

        var best = rivals.MinBy(rival => (rival.Template.Elements.Count, rival.Labels.Length))!;
        foreach (var other in rivals.Where(rival => !ReferenceEquals(rival, best)))
        {
            var (narrow, wide) = (best.Template, other.Template);
            if (compared.Add((narrow, wide)) && !MayReplace(best, other))
            {
                problems.Add(wide.Statement.Place, $"'{name}' is also defined at {narrow.Statement.Place.FileAndLine}. "
                    + "A statement replaces another only if it is of the same kind and for some of its elements.");
            }
        }

        return best;
    }

    private static bool MayReplace(Instance narrow, Instance wide)
    {
        var (few, many) = (narrow.Template.Elements, wide.Template.Elements);
        var isMoreSpecific = few.Count != many.Count || narrow.Labels.Length != wide.Labels.Length;
        return narrow.Template.Statement.Kind == wide.Template.Statement.Kind && few.IsSubsetOf(many) && isMoreSpecific;
    }

    private Statement Written(string name, Instance instance)
    {
        var statement = instance.Template.Statement;
        bound.Clear();
        for (var at = 0; at < instance.Labels.Length; at++)
        {
            bound[instance.Template.Indices[at]] = instance.Labels[at];
        }

        return statement with
        {
            Name = name,
            Subscripts = [],
            Body = formulas.Expand(statement.Body, bound, statement.Arguments),
        };
    }

    /// <summary>
    /// A statement as it was written, and all the elements that it would define. Each is equal only to itself.
    /// </summary>
    private sealed class Template(Statement statement, string[] indices)
    {
        public Statement Statement => statement;

        /// <summary>Those on its left.</summary>
        public string[] Indices => indices;

        public HashSet<string> Elements { get; } = [];
    }

    private sealed record Instance(Template Template, string[] Labels);
}
