using Tomlyn.Syntax;
using static Tomlyn.Parsing.TomlLexerMode;

namespace SweepEngine.Input.Toml;

/// <summary>Turns TOML text into tables whose keys and values know where they were written.</summary>
internal sealed class TomlReader(SourceText source, Problems problems)
{
    private readonly TomlTokens tokens = new(source);

    /// <summary>Throws on broken syntax, after which nothing else in the file can be trusted.</summary>
    public TomlTable Read()
    {
        var root = new TomlTable(source.Whole);
        var section = root;
        var slips = new List<Problem>();
        while (slips.Count < Problems.MostShown)
        {
            try
            {
                if (tokens.Next(Key, acrossLines: true) == TokenKind.Eof)
                {
                    break;
                }

                section = ReadLine(root, section);
            }
            catch (InputException failure) when (failure.Problem is { } slip)
            {
                slips.Add(slip);
                if (!tokens.SkipLine())
                {
                    break;
                }
            }
        }

        TomlSyntaxErrors.Report(slips, source, problems);
        return slips.Count == 0 ? root : throw problems.Failure();
    }

    /// <summary>Gives the section that the next line belongs to.</summary>
    private TomlTable ReadLine(TomlTable root, TomlTable section)
    {
        if (tokens.Kind is TokenKind.OpenBracket or TokenKind.OpenBracketDouble)
        {
            var isList = tokens.Kind == TokenKind.OpenBracketDouble;
            tokens.Next(Key);
            var path = Path();
            var closing = isList ? TokenKind.CloseBracketDouble : TokenKind.CloseBracket;
            Expect(tokens.Kind == closing, isList ? "']]'" : "']'");
            section = isList ? Append(Descend(root, path[..^1]), path[^1]) : Descend(root, path);
        }
        else
        {
            ReadPair(section, 0);
        }

        Expect(tokens.Next(Value) is TokenKind.NewLine or TokenKind.Eof, "The end of the line");
        return section;
    }

    private void ReadPair(TomlTable table, int depth)
    {
        var path = Path();
        Expect(tokens.Kind == TokenKind.Equal, "'='");
        tokens.Next(Value);
        var value = ReadValue(depth + path.Length);
        var owner = path.Length == 1 ? table : Descend(table, path[..^1]);
        var key = path[^1];
        if (owner.Named(key.Value) is { } earlier)
        {
            ReportRepeat(key, earlier);
        }
        else
        {
            owner.Set(new TomlEntry(key.Value, key.Place, value));
        }
    }

    private TomlTable Descend(TomlTable table, TomlText[] path)
    {
        foreach (var key in path)
        {
            var content = Ensure(table, key, new TomlTable(key.Place));
            if ((content is TomlList list ? list.Items.LastOrDefault() : content) is not TomlTable inner)
            {
                ReportRepeat(key, table.Named(key.Value)!);
                return new TomlTable(key.Place);
            }

            table = inner;
        }

        return table;
    }

    private TomlTable Append(TomlTable owner, TomlText key)
    {
        var table = new TomlTable(key.Place);
        if (Ensure(owner, key, new TomlList([], key.Place)) is TomlList list)
        {
            list.Items.Add(table);
        }
        else
        {
            ReportRepeat(key, owner.Named(key.Value)!);
        }

        return table;
    }

    private static TomlValue Ensure(TomlTable table, TomlText key, TomlValue empty)
    {
        if (table.Named(key.Value) is null)
        {
            table.Set(key.Value, empty);
        }

        return table.Named(key.Value)!.Value;
    }

    private void ReportRepeat(TomlText key, TomlEntry earlier) =>
        problems.Add(key.Place, $"'{key.Value}' is already given on line {earlier.Place.Line}. Keep one of the two.");

    private TomlValue ReadValue(int depth)
    {
        var place = tokens.Place;
        if (depth > Limits.Nesting)
        {
            throw problems.Fatal(place, $"Lists and tables may be nested to a depth of {Limits.Nesting}.");
        }

        return tokens.Kind switch
        {
            TokenKind.String or TokenKind.StringMulti or TokenKind.StringLiteral or TokenKind.StringLiteralMulti =>
                new TomlText(tokens.Text, place),
            TokenKind.True or TokenKind.False => new TomlFlag(tokens.Kind == TokenKind.True, place),
            (>= TokenKind.Integer and <= TokenKind.Float) or (>= TokenKind.Infinite and <= TokenKind.NegativeNan) =>
                new TomlNumber(Numbers.TryParse(place.Span, out var written) ? written : tokens.Number, place),
            TokenKind.OpenBracket => ReadList(place, depth),
            TokenKind.OpenBrace => ReadTable(place, depth),

            // No key takes a date or a time of day.
            >= TokenKind.OffsetDateTimeByZ and <= TokenKind.LocalTime => new TomlText(place.Text, place),
            _ => throw Missing("A value"),
        };
    }

    private TomlList ReadList(Place opening, int depth)
    {
        var items = new List<TomlValue>();
        while (tokens.Next(Value, acrossLines: true) != TokenKind.CloseBracket)
        {
            items.Add(ReadValue(depth + 1));
            if (tokens.Next(Value, acrossLines: true) != TokenKind.Comma)
            {
                Expect(tokens.Kind == TokenKind.CloseBracket, "A comma or ']'");
                break;
            }
        }

        return new TomlList(items, opening.Through(tokens.Place));
    }

    private TomlTable ReadTable(Place opening, int depth)
    {
        var table = new TomlTable(opening);
        while (tokens.Next(Key, acrossLines: true) != TokenKind.CloseBrace)
        {
            ReadPair(table, depth);
            if (tokens.Next(Value, acrossLines: true) != TokenKind.Comma)
            {
                Expect(tokens.Kind == TokenKind.CloseBrace, "A comma or '}'");
                break;
            }
        }

        return table with { Place = opening.Through(tokens.Place) };
    }

    /// <summary>Reads a key with its dots, and the token after it.</summary>
    private TomlText[] Path()
    {
        for (var parts = new List<TomlText>(1); ; tokens.Next(Key))
        {
            Expect(tokens.Kind is TokenKind.BasicKey or TokenKind.String or TokenKind.StringLiteral, "A key");
            var place = tokens.Place;
            var key = tokens.Kind == TokenKind.BasicKey ? place.Text : tokens.Text.Trim();
            parts.Add(new TomlText(Names.Plain(key), place));
            if (parts.Count > Limits.Nesting)
            {
                throw problems.Fatal(place, $"A key may have at most {Limits.Nesting} parts.");
            }

            if (tokens.Next(Key) != TokenKind.Dot)
            {
                return [.. parts];
            }
        }
    }

    private void Expect(bool found, string what)
    {
        if (!found)
        {
            throw Missing(what);
        }
    }

    private InputException Missing(string what) => tokens.Place.Error($"{what} is needed here");
}
