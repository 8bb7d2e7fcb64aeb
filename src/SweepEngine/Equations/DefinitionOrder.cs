using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>Orders expressions and functions so that each comes after those it uses, and reports circles.</summary>
internal static class DefinitionOrder
{
    public static List<Statement> Of(IReadOnlyList<Statement> definitions, Problems problems)
    {
        var byName = definitions.ToDictionary(definition => definition.Name);
        var order = new List<Statement>();
        var (entered, finished) = (new HashSet<string>(), new HashSet<string>());

        // A stack of our own, since a chain of definitions may be thousands long.
        var path = new Stack<Visit>();
        void Enter(Statement definition)
        {
            if (entered.Add(definition.Name))
            {
                path.Push(new Visit(definition, new Queue<Statement>(UsedBy(definition, byName))));
            }
        }

        foreach (var root in definitions)
        {
            Enter(root);
            while (path.TryPeek(out var visit))
            {
                if (!visit.Waiting.TryDequeue(out var used))
                {
                    order.Add(path.Pop().Definition);
                    finished.Add(visit.Definition.Name);
                }
                else if (entered.Contains(used.Name) && !finished.Contains(used.Name))
                {
                    ReportCircle(used, path, problems);
                }
                else
                {
                    Enter(used);
                }
            }
        }

        return order;
    }

    private static IEnumerable<Statement> UsedBy(Statement definition, Dictionary<string, Statement> byName) =>
        definition.References()
            .Select(reference => reference.Name)
            .Concat(definition.Body.Parts().OfType<Call>().Select(call => call.Name).Except(BuiltInFunctions.Names))
            .Distinct()
            .Where(byName.ContainsKey)
            .Select(name => byName[name]);

    private static void ReportCircle(Statement first, Stack<Visit> path, Problems problems)
    {
        var others = path.Select(visit => visit.Definition.Name).TakeWhile(name => name != first.Name).Reverse().ToList();
        string[] circle = [first.Name, .. others.Count > 10 ? [.. others[..10], "..."] : others, first.Name];
        problems.Add(first.Place, $"Circular definition: {string.Join(" -> ", circle)}. "
            + (first.IsValue ? "Give one of them a number."
                : NextStates.IsNameOfOne(first.Name) ? "A next state cannot depend on itself."
                : first.Arguments is ["t"] ? $"Write a map as '{first.Name}(t+1) = ...'."
                : $"If '{first.Name}' changes over time, write its rate: d{first.Name}/dt = ..."));
    }

    private sealed record Visit(Statement Definition, Queue<Statement> Waiting);
}
