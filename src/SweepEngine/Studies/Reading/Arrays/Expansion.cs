using SweepEngine.Equations;
using SweepEngine.Equations.Indexing;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>
/// Turns a draft with indices into one whose names are all plain, for the other readers. The resolved study stays as it was
/// written, except that it holds the numbers of its files.
/// </summary>
internal sealed class Expansion(StudyDraft draft, Problems problems)
{
    private readonly int errorsBefore = problems.ErrorCount;
    private readonly OrderedDictionary<string, Family> families = [];
    private readonly OrderedDictionary<string, ArrayElement> elements = [];

    public static bool IsNeeded(StudyDraft draft) =>
        draft.Table("indices").Entries.Count + draft.Table("arrays").Entries.Count > 0
        || draft.Statements.Exists(statement => statement.Subscripts.Length > 0)
        || draft.Statements.Select(statement => statement.Body).Concat(draft.Formulas())
            .Any(formula => formula.Parts().Exists(part => part is Element));

    /// <summary>Throws at the end of a stage that found mistakes, since each would make many names seem unknown.</summary>
    public void Run()
    {
        if (draft.Table("arrays").Entries.Count > Limits.Arrays)
        {
            throw problems.Fatal(draft.Table("arrays").Place, $"A study may have at most {Limits.Arrays} arrays.");
        }

        var indices = IndexReader.Read(draft, problems);
        var survey = new FamilySurvey(indices, problems);
        draft.Statements.ForEach(survey.Add);
        draft.Formulas().ForEach(survey.Add);
        LikenBareArrays(survey);
        StopAtMistakes();

        draft.Table("arrays").Entries.ToList().ForEach(entry => problems.Attempt(() => ReadArray(entry, survey)));
        StopAtMistakes();
        var given = new GivenNames(draft);
        foreach (var name in survey.Names.Except(families.Keys).ToList())
        {
            problems.Attempt(() => families[name] = Defined(name, survey, given));
        }

        StopAtMistakes();
        var constants = elements
            .Where(element => element.Value.Value is TomlNumber && !given.Includes(element.Key)
                && !given.Includes(element.Value.Family.Name))
            .ToDictionary(element => element.Key, element => element.Value.Value.AsNumber(element.Key, problems) ?? double.NaN);
        var scope = new IndexScope(indices, families, constants, PlainNames());
        var expander = new FormulaExpander(scope, problems);
        draft.Mentioned.UnionWith(draft.FreeNames().Except(indices.Keys).Except(families.Keys)
            .Except(indices.Values.SelectMany(set => set.Labels)).Except(constants.Keys));
        draft.Statements = new StatementExpander(scope, expander, problems).Expand(draft.Statements);
        StopAtMistakes();
        foreach (var statement in draft.Statements.Where(statement => elements.ContainsKey(statement.Name)))
        {
            problems.Add(statement.Place, $"'{statement.Name}' is an element of '{elements[statement.Name].Family.Name}'. "
                + $"To tie it to other parameters, give it a formula in [parameters]: {statement.Name} = \"...\".");
        }

        draft.Families = families;
        new ValueExpansion(draft, scope, expander, problems).Run(elements, given);
        StopAtMistakes();
    }

    private void StopAtMistakes()
    {
        if (problems.ErrorCount > errorsBefore)
        {
            throw problems.Failure();
        }
    }

    /// <summary>In N = "0.5*K", an array K that nothing else gives a shape has that of N.</summary>
    private void LikenBareArrays(FamilySurvey survey)
    {
        var arrays = draft.Table("arrays");
        var sets = (draft.Top["event"]?.AsItems() ?? [])
            .Select(one => (one as TomlTable)?.Keyword("set")?.Value).OfType<TomlTable>();
        var pairs = draft.Cases.Concat(sets).Concat([draft.Initial, arrays]).SelectMany(table => table.Entries)
            .Where(entry => entry.Value is TomlText)
            .SelectMany(entry => (draft.TryParse(entry.Value)?.Parts() ?? []).OfType<Reference>()
                .Where(used => arrays.Named(used.Name) is not null).Select(used => (used.Name, Owner: entry.Key)))
            .Distinct().ToList();
        while (pairs.Exists(pair => survey.Liken(pair.Name, pair.Owner)))
        {
            // One array may give the next its shape.
        }
    }

    private HashSet<string> PlainNames() =>
    [
        .. draft.Statements.Where(statement => statement.Subscripts.Length == 0)
            .Select(statement => statement.Kind == StatementKind.Function ? $"{statement.Name}()" : statement.Name),
        .. draft.Table("tables").Keys.Select(name => $"{name}()"),
        .. draft.Parameters.Keys,
    ];

    private void ReadArray(TomlEntry entry, FamilySurvey survey)
    {
        var (name, place, value) = entry;
        var rival = draft.Statements.Find(statement => statement.Name == name)?.Place ?? draft.Parameters.Named(name)?.Place;
        if (!Names.IsValid(name) || rival is not null)
        {
            throw (rival ?? place).Error(rival is null
                ? $"'{name}' cannot be a name. Use letters, digits and '_', and start with a letter."
                : $"'{name}' is an array, at {place.FileAndLine}, so it cannot also be defined here. "
                    + $"An element, such as {name}_1, can be fixed or swept in [parameters].");
        }

        if (value is TomlText path && NamesFile(path))
        {
            draft.Table("arrays").Set(entry with { Value = value = new ArrayFile(name, path, survey).Read() });
        }

        var (sizes, required) = (ElementValues.Sizes(value), survey.RequiredSizes(name));
        if (required is null
            && !draft.FreeNames().Any(used => used == name || used.StartsWith($"{name}_", StringComparison.Ordinal)))
        {
            problems.Warn(place, $"The equations never use the array '{name}'.");
        }

        if (required is null && sizes is null)
        {
            return;
        }

        var family = families[name] = survey.FamilyOf(name, required is null || sizes?.Length == required.Length ? sizes : null);
        if (elements.Count + family.Count > Limits.Elements)
        {
            throw value.Place.Error($"With the {family.Size} elements of '{name}', the arrays have more than "
                + $"{Numbers.Grouped(Limits.Elements)}, which is the limit.");
        }

        foreach (var (labels, own) in family.Labels.Zip(ElementValues.Of(family, value)))
        {
            if (!elements.TryAdd(family.Element(labels), new ArrayElement(family, labels, place, own)))
            {
                throw place.Error($"Two elements would both be called '{family.Element(labels)}'. Rename an array or a label.");
            }
        }
    }

    /// <summary>A formula can hold a dot only in a number.</summary>
    public static bool NamesFile(TomlText text) =>
        Path.GetExtension(text.Value.Trim()) is [_, var first, ..] extension && char.IsLetter(first)
        && extension[1..].All(char.IsLetter);

    /// <summary>A family whose elements are statements, or parameters that the study names one by one.</summary>
    private Family Defined(string name, FamilySurvey survey, GivenNames given)
    {
        var family = survey.FamilyOf(name);
        if (family.Count > Limits.Elements)
        {
            throw survey.FirstUse(name).Error(
                $"'{name}' would have {family.Size} elements, and the limit is {Numbers.Grouped(Limits.Elements)}.");
        }

        var plain = draft.Statements.Select(statement => statement.Name).ToHashSet();
        if (draft.Statements.Exists(statement => statement.Name == name && statement.Subscripts.Length > 0)
            || family.Elements.Any(element => plain.Contains(element) || given.Includes(element)))
        {
            return family;
        }

        throw survey.FirstUse(name).Error(
            BuiltInFunctions.Names.Contains(name) ? $"A function takes round brackets: {name}(...)."
            : draft.Parameters.Named(name) is not null
                ? $"'{name}' is one parameter, and has no elements. For a value for each, move it to [arrays]. "
                    + $"To multiply, write '{name}*[...]'."
            : plain.Contains(name)
                ? $"'{name}' is defined without subscripts, so it has no elements. To multiply, write '{name}*[...]'."
            : $"'{name}' has no values. Give them in [arrays], or define {family.General} in the equations."
                + (Spelling.Nearest(name, families.Keys) is { } nearest ? $" Or did you mean '{nearest}'?" : ""));
    }
}

/// <summary>An element of <c>[arrays]</c>, where its array is named, and what it is given.</summary>
internal sealed record ArrayElement(Family Family, string[] Labels, Place Place, TomlValue Value);
