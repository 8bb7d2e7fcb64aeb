namespace SweepEngine.Equations;

/// <summary>Lets a map use <c>H(t+1)</c> on the right, by giving that state's formula a name of its own.</summary>
internal static class NextStates
{
    private const string Suffix = "(t+1)";

    public static bool IsNameOfOne(string name) => name.EndsWith(Suffix, StringComparison.Ordinal);

    public static List<Statement> Named(List<Statement> statements)
    {
        var states = statements.Where(one => one.IsNextState).Select(one => one.Name).ToHashSet();
        if (states.Count == 0)
        {
            return statements;
        }

        var used = new HashSet<string>();
        Formula Renamed(Formula formula)
        {
            if (formula is not Call { Arguments: [Chain { Operators: ["+"] } moment] } call
                || moment.Operands is not [Reference { Name: "t" }, Literal { Value: 1 }]
                || !states.Contains(call.Name))
            {
                return formula.With(Renamed);
            }

            used.Add(call.Name);
            return new Reference(call.Name + Suffix, call.Place);
        }

        var result = new List<Statement>();
        foreach (var one in statements.ConvertAll(one => one with { Body = Renamed(one.Body) }))
        {
            if (used.Contains(one.Name))
            {
                result.Add(one with { Body = new Reference(one.Name + Suffix, one.Place) });
                result.Add(new Statement(StatementKind.Expression, one.Name + Suffix, [], one.Body, one.Place));
            }
            else
            {
                result.Add(one);
            }
        }

        return result;
    }
}
