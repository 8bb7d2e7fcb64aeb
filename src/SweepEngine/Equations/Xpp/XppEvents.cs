using System.Text.RegularExpressions;
using SweepEngine.Input.Toml;

namespace SweepEngine.Equations.Xpp;

/// <summary>Reads <c>global sign condition {x=...;y=...}</c> as the <c>[[event]]</c> that a study could hold.</summary>
/// <param name="names">The file's names.</param>
/// <param name="states">Those that an event may set.</param>
/// <param name="parse">Reads a formula from its tokens, in which the given names stand for formulas.</param>
internal sealed partial class XppEvents(
    XppNames names, HashSet<string> states, Func<List<Token>, IReadOnlyDictionary<string, Formula>, Formula> parse)
{
    /// <summary>As in XPPAUT.</summary>
    private const int MostAssignments = 20;

    /// <summary>
    /// Each assignment can multiply the size of the next, so a bound on that product keeps it in check.
    /// </summary>
    private const int MostParts = 100_000;

    public TomlTable Read(XppLine line, int number)
    {
        // A formula is read from its second token, so the sign's digit stays before the condition.
        var head = Head().Match(line.Text);
        var tokens = head.Success ? line.Tokens(head.Length - 1) : [];
        var opening = tokens.FindLastIndex(token => token.Text == "{");
        if (opening < 2 || tokens[^1].Text != "}")
        {
            throw line.Place.Error(
                "Write an event as 'global 1 condition {x=...;y=...}', with 1 for rising and -1 for falling.");
        }

        var place = line.Place;
        var sign = head.Groups["sign"].Value;
        var condition = parse(tokens[..opening], new Dictionary<string, Formula>());
        var table = new TomlTable(place);
        table.Set("name", new TomlText($"global{number}", place));
        if (sign == "0")
        {
            throw place.Error("With the sign 0, XPPAUT acts only where a step ends exactly on the condition. "
                + "Write 1 for a rising one or -1 for a falling one. "
                + "To work out a start, give it a formula in the study's [initial].");
        }

        var test = new Chain([condition, new Literal(0, place)], [sign == "-1" ? "<=" : ">="], place);
        table.Set("when", new TomlText(EquationPrinter.Print(test), place));
        var set = new TomlTable(place);
        foreach (var (state, value) in Assignments(tokens[(opening + 1)..^1], table))
        {
            set.Set(state, new TomlText(EquationPrinter.Print(value), place));
            table.Set("set", set);
        }

        return table;
    }

    /// <summary>
    /// XPPAUT assigns in turn, and an event all at once, so each formula gets the earlier ones written in.
    /// </summary>
    private OrderedDictionary<string, Formula> Assignments(List<Token> tokens, TomlTable table)
    {
        var assigned = new OrderedDictionary<string, Formula>();
        var largest = 1L;
        var count = 0;
        for (var start = 0; start < tokens.Count;)
        {
            var end = tokens.FindIndex(start, token => token.Text == ";") is >= 0 and var found ? found : tokens.Count;
            var one = tokens[start..end];
            start = end + 1;
            if (one is not [{ Kind: TokenKind.Name } name, { Text: "=" }, ..])
            {
                var place = one.FirstOrDefault()?.Place ?? table.Place;
                throw place.Error("Write each part of an event as name=formula.");
            }

            if (++count > MostAssignments || largest * one.Count > MostParts)
            {
                throw name.Place.Error(
                    $"An event may have {MostAssignments} parts, which may not build on each other this far.");
            }

            var value = parse(one[1..], assigned);
            largest = Math.Max(largest, value.Parts().Count);
            if (names.Spelling(name.Text) is { } state && states.Contains(state))
            {
                assigned[state] = value;
            }
            else if (name.Text.Equals("arret", StringComparison.OrdinalIgnoreCase) && value is Literal flag)
            {
                table.Set("stop", new TomlFlag(flag.Value > 0, name.Place));
            }
            else if (name.Text.ToLowerInvariant() is not ("out_put" or "no_interp"))
            {
                throw name.Place.Error($"An event can set only states, and '{name.Text}' is not one. "
                    + $"To let it change a parameter, make that a state with {name.Text}'=0.");
            }
        }

        return assigned;
    }

    [GeneratedRegex(@"^\s*\w+\s+\+?(?<sign>-1|1|0)(?=[\s{(])")]
    private static partial Regex Head();
}
