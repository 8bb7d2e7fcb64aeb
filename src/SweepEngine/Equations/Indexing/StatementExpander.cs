using SweepEngine.Input;

namespace SweepEngine.Equations.Indexing;

/// <summary>
/// Writes a statement for each element. Where several define one, that for the fewest elements is used.
/// </summary>
internal sealed class StatementExpander(IndexScope scope, FormulaExpander formulas, Problems problems)
{
    public List<Statement> Expand(IReadOnlyList<Statement> statements)
    {
        var candidates = new OrderedDictionary<string, List<Instance>>();
        foreach (var statement in statements)
        {
            var template = new Template(statement, []);
            foreach (var (name, bound) in Instances(statement))
            {
                candidates.TryAdd(name, []);
                candidates[name].Add(new Instance(template, bound));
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

    private IEnumerable<(string Name, Dictionary<string, string> Bound)> Instances(Statement statement)
    {
        if (statement.Subscripts.Length == 0)
        {
            return [(statement.Name, [])];
        }

        var family = scope.Families[statement.Name];
        var indices = ExpandedSize.IndicesOf(statement, scope.Indices);
        string?[] written = [.. statement.Subscripts.Select((subscript, at) =>
            subscript is Reference index && indices.Contains(index.Name)
                ? index.Name
                : formulas.FixedLabel(subscript, family, at))];
        if (written.Contains(null))
        {
            return [];
        }

        return Family.Combinations(indices.Select(index => scope.Indices[index]))
            .Select(labels => indices.Zip(labels).ToDictionary())
            .Select(bound => (family.Element(written.Select(one => bound.GetValueOrDefault(one!, one!))), bound));
    }

    /// <summary>
    /// The definition that an element gets. Each pair of statements is checked for a clash only once.
    /// </summary>
    private Instance Narrowest(string name, List<Instance> rivals, HashSet<(Template, Template)> compared)
    {
        var best = rivals.MinBy(rival => (rival.Template.Elements.Count, rival.Bound.Count))!;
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
        var isMoreSpecific = few.Count != many.Count || narrow.Bound.Count != wide.Bound.Count;
        return narrow.Template.Statement.Kind == wide.Template.Statement.Kind && few.IsSubsetOf(many) && isMoreSpecific;
    }

    private Statement Written(string name, Instance instance)
    {
        var statement = instance.Template.Statement;
        return statement with
        {
            Name = name,
            Subscripts = [],
            Body = formulas.Expand(statement.Body, instance.Bound, statement.Arguments),
        };
    }

    /// <summary>
    /// A statement as it was written, and all the elements that it would define. Each is equal only to itself.
    /// </summary>
    private sealed class Template(Statement statement, HashSet<string> elements)
    {
        public Statement Statement => statement;

        public HashSet<string> Elements => elements;
    }

    private sealed record Instance(Template Template, Dictionary<string, string> Bound);
}
