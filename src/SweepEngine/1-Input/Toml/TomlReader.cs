using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace SweepEngine.Input.Toml;

/// <summary>Turns TOML text into tables whose keys and values know where they were written.</summary>
internal sealed class TomlReader(SourceText source, Problems problems)
{
    /// <summary>Throws on broken syntax, after which nothing else in the file can be trusted.</summary>
    public TomlTable Read()
    {
        var document = ParseSyntax();
        var root = new TomlTable(source.Whole);
        AddAll(root, document.KeyValues);
        foreach (var header in document.Tables)
        {
            var path = Path(header.Name!);
            AddAll(header is TableArraySyntax ? Append(Descend(root, path[..^1]), path[^1]) : Descend(root, path), header.Items);
        }

        return root;
    }

    private DocumentSyntax ParseSyntax()
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(TomlMask.Apply(source), source.Name, validate: false);
        }
        catch (Exception failure) when (failure is TomlException or ArgumentException)
        {
            throw problems.Fatal(source.Whole, $"This is not valid TOML. {failure.Message}");
        }

        if (document.HasErrors)
        {
            TomlSyntaxErrors.Report(document.Diagnostics, source, problems);
            problems.ThrowIfAny();
        }

        return document;
    }

    private void AddAll(TomlTable table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (var pair in pairs)
        {
            var path = Path(pair.Key!);
            var (owner, key) = (Descend(table, path[..^1]), path[^1]);
            if (owner.Named(key.Value) is { } earlier)
            {
                ReportRepeat(key, earlier);
            }
            else
            {
                owner.Set(new TomlEntry(key.Value, key.Place, Value(pair.Value!)));
            }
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

    private TomlValue Value(ValueSyntax syntax)
    {
        var place = PlaceOf(syntax);
        switch (syntax)
        {
            case StringValueSyntax text:
                return new TomlText(text.Value ?? "", place);
            case BooleanValueSyntax flag:
                return new TomlFlag(flag.Value, place);
            case IntegerValueSyntax or FloatValueSyntax when Numbers.TryParse(place.Text, out var written):
                return new TomlNumber(written, place);
            case IntegerValueSyntax whole:
                return new TomlNumber(whole.Value, place);
            case FloatValueSyntax number:
                return new TomlNumber(number.Value, place);
            case ArraySyntax list:
                return new TomlList([.. list.Items.Select(item => Value(item.Value!))], place);
            case InlineTableSyntax inline:
                var table = new TomlTable(place);
                AddAll(table, inline.Items.Select(item => item.KeyValue!));
                return table;
            default:
                // A date or a time of day, which no key takes.
                return new TomlText(place.Text, place);
        }
    }

    private TomlText[] Path(KeySyntax key) => key.DotKeys.ChildrenCount < Limits.Nesting
        ? [Key(key.Key!), .. key.DotKeys.Select(part => Key(part.Key!))]
        : throw problems.Fatal(PlaceOf(key), $"A key may have at most {Limits.Nesting} parts.");

    private TomlText Key(BareKeyOrStringValueSyntax syntax)
    {
        var place = PlaceOf(syntax);
        return new TomlText(Names.Plain(syntax is StringValueSyntax quoted ? (quoted.Value ?? "").Trim() : place.Text), place);
    }

    private Place PlaceOf(SyntaxNode node)
    {
        var span = node switch
        {
            BareKeySyntax key => key.Key!.Span,
            StringValueSyntax text => text.Token!.Span,
            IntegerValueSyntax whole => whole.Token!.Span,
            FloatValueSyntax number => number.Token!.Span,
            _ => node.Span,
        };
        return source.At(span.Offset, Math.Max(1, span.Length));
    }
}
