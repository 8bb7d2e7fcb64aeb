using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies.Reading;

/// <summary>
/// Takes formulas out of <c>[parameters]</c>, <c>[initial]</c> and the cases, so that the plan holds only numbers. A
/// parameter's formula becomes part of the equations, where every derivative follows it. A start's goes to the model.
/// </summary>
internal sealed class ValueFormulas(StudyDraft draft, Problems problems)
{
    /// <summary>
    /// A parameter that each case sets to its own position, for formulas that hold in only some of them.
    /// </summary>
    public const string CaseNumber = "[case]";

    /// <summary>By state: its formula, and the test for where that holds if it does not hold everywhere.</summary>
    private readonly OrderedDictionary<string, (Formula Value, Formula? Where)> starts = [];

    /// <summary>The names whose formulas hold at every point, so that the plan needs no number for them.</summary>
    private readonly HashSet<string> leavingParameters = [], leavingStarts = [];

    public IEnumerable<string> Starts => starts.Keys;

    /// <param name="names">What may be set.</param>
    /// <param name="columns">What the table of points sets, which a formula gives way to as a number would.</param>
    public void Extract(SettableNames names, IReadOnlyList<string> columns)
    {
        var written = draft.Parameters.Entries
            .Concat(draft.Initial.Entries)
            .Concat(draft.Cases.SelectMany(one => one.Entries))
            .Where(entry => entry.Value is TomlText or TomlFormula)
            .Select(entry => names.Resolve(entry.Key) ?? entry.Key)
            .Distinct()
            .ToArray();
        if (written.Length == 0)
        {
            return;
        }

        draft.Mentioned.UnionWith(draft.FreeNames());

        // The formulas are taken out of copies, so that the resolved study keeps them.
        TomlEntry WithPlainName(TomlEntry entry) => entry with { Key = names.Resolve(entry.Key) ?? entry.Key };
        TomlEntry CopyCase(TomlEntry one) =>
            one.Value is TomlTable settings ? one with { Value = settings.Copy(WithPlainName) } : one;
        draft.Rewrite("parameters", draft.Parameters.Copy(entry => entry));
        draft.Rewrite("initial", draft.Initial.Copy(entry => entry));
        draft.Rewrite("cases", draft.Table("cases").Copy(CopyCase));

        var cases = draft.Cases.ToList();
        var slopes = draft.SlopeNames(alongOnly: true);
        CaseReader.CheckSize(written.Length, cases.Count, draft.Table("cases").Place, problems);

        foreach (var name in written)
        {
            var isStart = names.States.Contains(name);
            var home = isStart ? draft.Initial : draft.Parameters;
            if (cases.Exists(one => one.Named(name) is not null) || columns.Contains(name))
            {
                ByCase(name, isStart, home, columns.Contains(name) ? [] : cases);
            }
            else if (home.Named(name) is { } entry && Take(home, name, 0) is { } formula)
            {
                Add(name, entry.Place, isStart, formula, null, keepsVariable: slopes.Contains(name));
            }
        }

        draft.Parameters.RemoveAll(leavingParameters);
        draft.Initial.RemoveAll(leavingStarts);
    }

    /// <summary>The model with its starts, once the compiler has been through the equations.</summary>
    public Model Complete(ModelCompiler compiler, Model model)
    {
        RefuseMovingParameters(model);
        var written = model.States
            .Where(state => starts.ContainsKey(state.Name!))
            .ToDictionary(state => state, state => compiler.Value(starts[state.Name!].Value));

        // A start may use other starts, which are written into it. The path holds those being worked out.
        var resolved = new Dictionary<Sym, Sym>();
        var path = new List<Sym>();
        var states = model.States.ToHashSet();
        Sym Resolve(Sym state)
        {
            if (!written.TryGetValue(state, out var value) || resolved.ContainsKey(state))
            {
                return resolved.GetValueOrDefault(state, state);
            }

            var (formula, where) = starts[state.Name!];
            if (path.Contains(state) || Graph.Uses([value], model.Time))
            {
                var circle = path.SkipWhile(one => one != state).Append(state);
                problems.Add(formula.Place, path.Contains(state)
                    ? $"These starts form a circle: {string.Join(" -> ", circle)}."
                    : $"The start of '{state.Name}' cannot depend on time. Put 0 for 't'.");
                return resolved[state] = double.NaN;
            }

            path.Add(state);
            var others = Graph.Order([value]).Where(states.Contains).ToDictionary(other => other, Resolve);
            path.Remove(state);
            value = Graph.Substitute(value, others);
            return resolved[state] = where is null ? value : compiler.Test(where).Choose(value, state);
        }

        return model with { Starts = Array.ConvertAll(model.States, Resolve) };
    }

    /// <summary>
    /// The test <c>abs([case] - position) &lt; 0.5</c>. It is not an equality, because the check of a device's results
    /// moves every input a little.
    /// </summary>
    private static Chain InCase(int position, Place place)
    {
        var difference = new Chain([new Reference(CaseNumber, place), new Literal(position, place)], ["-"], place);
        return new Chain([new Call("abs", [difference], place), new Literal(0.5, place)], ["<"], place);
    }

    private static Formula Joined(List<Formula> parts, string symbol) => parts.Count == 1
        ? parts[0]
        : new Chain([.. parts], [.. Enumerable.Repeat(symbol, parts.Count - 1)], parts[0].Place);

    private void RefuseMovingParameters(Model model)
    {
        if (model.Formulas.Count == 0)
        {
            return;
        }

        var moving = Graph.Dependents(model.Formulas.Values, [.. model.States, model.Time]);
        foreach (var statement in draft.Statements.Where(one => one.IsParameter))
        {
            if (model.Formulas.TryGetValue(statement.Name, out var value) && moving.Contains(value))
            {
                problems.Add(statement.Body.Place,
                    $"The parameter '{statement.Name}' may depend only on other parameters. "
                    + "To let it follow a state or time, define it in the equations.");
            }
        }
    }

    /// <summary>
    /// Joins the formulas that the cases give a name into one sum, with a term that is 0 outside each case.
    /// </summary>
    private void ByCase(string name, bool isStart, TomlTable home, List<TomlTable> cases)
    {
        // A number stands in the plan for each formula. For a parameter it is added to the formula, so it is 0. For a
        // start it is ignored, but 0 would mark the species as absent from the whole study.
        var standIn = isStart ? 1 : 0;
        var general = Take(home, name, standIn);
        var terms = new List<Formula>();
        var tests = new List<Formula>();
        foreach (var (position, one) in cases.Index())
        {
            var formula = one.Named(name) is null ? general : Take(one, name, standIn);
            if (formula is { Place: var place })
            {
                tests.Add(InCase(position, place));
                terms.Add(new Call(BuiltInFunctions.If, [tests[^1], formula, new Literal(0, place)], place));
            }
        }

        if (terms.Count > 0)
        {
            Add(name, terms[0].Place, isStart, Joined(terms, "+"), Joined(tests, "|"), keepsVariable: true);
            draft.Mentioned.Add(CaseNumber);
            foreach (var (position, one) in cases.Index())
            {
                one.Set(CaseNumber, new TomlNumber(position, one.Place));
            }
        }
    }

    /// <summary>The formula that a table gives a name, if it does. A number is left in its place.</summary>
    private Formula? Take(TomlTable table, string name, double standIn)
    {
        if (table.Named(name) is not { Value: TomlText or TomlFormula } entry)
        {
            return null;
        }

        table.Set(entry with { Value = new TomlNumber(standIn, entry.Value.Place) });
        return problems.Attempt(() => draft.Parse(entry.Value)) ?? new Literal(double.NaN, entry.Value.Place);
    }

    private void Add(string name, Place place, bool isStart, Formula formula, Formula? where, bool keepsVariable)
    {
        if (isStart)
        {
            starts[name] = (formula, where);
        }
        else
        {
            var definition = new Statement(StatementKind.Expression, name, [], formula, place);
            draft.Statements.Add(definition with { IsParameter = true, AddsVariable = keepsVariable });
        }

        if (where is null && (isStart || !keepsVariable))
        {
            (isStart ? leavingStarts : leavingParameters).Add(name);
        }
    }
}
