namespace SweepEngine.Symbolic;

/// <summary>Walks over expression graphs. None recurses, because an unrolled method is thousands of nodes deep.</summary>
internal static class Graph
{
    /// <summary>Every node the roots need, once, operands first. The order depends on the graph's shape alone.</summary>
    public static List<Sym> Order(IEnumerable<Sym> roots)
    {
        var order = new List<Sym>();
        var seen = new HashSet<Sym>();
        var path = new Stack<Sym>();
        foreach (var root in roots)
        {
            if (seen.Add(root))
            {
                path.Push(root);
            }

            while (path.TryPeek(out var node))
            {
                if (FirstUnseen(node, seen) is { } operand)
                {
                    path.Push(operand);
                }
                else
                {
                    order.Add(path.Pop());
                }
            }
        }

        return order;
    }

    /// <summary>Rebuilds the roots from the leaves up. The rule gets each old node with its new operands.</summary>
    public static Sym[] Rewrite(IReadOnlyList<Sym> roots, Func<Sym, Sym[], Sym> rule)
    {
        var rebuilt = new Dictionary<Sym, Sym>();
        foreach (var node in Order(roots))
        {
            var operands = node.Operands.Length == 0 ? [] : new Sym[node.Operands.Length];
            for (var i = 0; i < operands.Length; i++)
            {
                operands[i] = rebuilt[node.Operands[i]];
            }

            rebuilt[node] = rule(node, operands);
        }

        return [.. roots.Select(root => rebuilt[root])];
    }

    public static Sym[] Substitute(IReadOnlyList<Sym> roots, IReadOnlyDictionary<Sym, Sym> replacements) =>
        Rewrite(roots, (node, operands) => replacements.GetValueOrDefault(node) ?? node.With(operands));

    public static Sym Substitute(Sym root, IReadOnlyDictionary<Sym, Sym> replacements) => Substitute([root], replacements)[0];

    public static Sym[] Substitute(IReadOnlyList<Sym> roots, IEnumerable<Sym> variables, IEnumerable<Sym> values) =>
        Substitute(roots, Pair(variables, values));

    public static Dictionary<Sym, Sym> Pair(IEnumerable<Sym> keys, IEnumerable<Sym> values)
    {
        var pairs = new Dictionary<Sym, Sym>();
        using var value = values.GetEnumerator();
        foreach (var key in keys)
        {
            pairs[key] = value.MoveNext() ? value.Current : throw new ArgumentException("Too few values.", nameof(values));
        }

        return pairs;
    }

    /// <summary>The given variables, and the nodes under the roots whose value depends on any of them.</summary>
    public static HashSet<Sym> Dependents(IEnumerable<Sym> roots, IEnumerable<Sym> variables)
    {
        var dependents = new HashSet<Sym>(variables);
        Predicate<Sym> depends = dependents.Contains;
        foreach (var node in Order(roots))
        {
            if (Array.Exists(node.Operands, depends))
            {
                dependents.Add(node);
            }
        }

        return dependents;
    }

    public static bool Uses(IEnumerable<Sym> roots, Sym variable) => Order(roots).Contains(variable);

    private static Sym? FirstUnseen(Sym node, HashSet<Sym> seen)
    {
        foreach (var operand in node.Operands)
        {
            if (seen.Add(operand))
            {
                return operand;
            }
        }

        return null;
    }
}
