using SweepEngine.Equations;
using SweepEngine.Equations.Indexing;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>
/// Turns a draft with indices into one whose names are all plain, for the other readers. The resolved study stays as it
/// was written, except that it holds the numbers of its files.
/// </summary>
internal sealed class IndexExpansion(StudyDraft draft, Problems problems)
{
    private readonly int errorsBefore = problems.ErrorCount;
    private readonly OrderedDictionary<string, Family> families = [];
    private readonly OrderedDictionary<string, ArrayElement> elements = [];
    private readonly ElementNames elementNames = new(problems);

    public static bool IsNeeded(StudyDraft draft) =>
        draft.Table("indices").Entries.Count + draft.Table("arrays").Entries.Count > 0
        || draft.Statements.Exists(statement => statement.Subscripts.Length > 0)
        || draft.Statements.Select(statement => statement.Body).Concat(draft.Formulas())
            .Any(formula => formula.Parts().Exists(part => part is Element));

    /// <summary>
    /// Throws at the end of a stage that found mistakes, since each would make many names seem unknown.
    /// </summary>
    public void Run(AnalysisDescription? analysis)
    {
        if (draft.Table("arrays").Entries.Count > Limits.Arrays)
        {
            throw problems.Fatal(draft.Table("arrays").Place, $"A study may have at most {Limits.Arrays} arrays.");
        }

        var indices = IndexReader.Read(draft, problems);
        ExpandedSize.Check(draft.Statements, indices, count => ModelChecks.TooManyStates(count, analysis), problems);
        var survey = new FamilySurvey(indices, problems);
        draft.Statements.ForEach(survey.Add);
        draft.Formulas().ForEach(survey.Add);
        InferShapesOfBareArrays(survey);
        StopAtMistakes();

        var ensemble = new EnsembleReader(draft, survey, elementNames, problems);
        foreach (var entry in draft.Table("arrays").Entries.ToList())
        {
            problems.Attempt(() => ReadArray(entry, survey, ensemble));
        }

        StopAtMistakes();

        var given = new GivenNames(draft);
        problems.Attempt(() => ensemble.Finish(families, elements, given));
        foreach (var name in survey.Names.Except(families.Keys).ToList())
        {
            problems.Attempt(() => families[name] = Defined(name, survey, given));
        }

        StopAtMistakes();

        var constants = Constants(given);
        var scope = new IndexScope(indices, families, constants, PlainNames());
        var expander = new FormulaExpander(scope, problems);

        // Writing the indices out drops terms with a zero factor, whose parameters must not then seem unused.
        var labels = indices.Values.SelectMany(set => set.Labels);
        draft.Mentioned.UnionWith(
            draft.FreeNames().Except([.. indices.Keys, .. families.Keys, .. labels, .. constants.Keys]));
        draft.Statements = new StatementExpander(scope, expander, problems).Expand(draft.Statements);
        StopAtMistakes();

        foreach (var statement in draft.Statements.Where(statement => elements.ContainsKey(statement.Name)))
        {
            problems.Add(statement.Place,
                $"'{statement.Name}' is an element of '{elements[statement.Name].Family.Name}'. "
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

    /// <summary>
    /// The elements that are plain numbers which nothing else sets, and so can be written into formulas.
    /// </summary>
    private Dictionary<string, double> Constants(GivenNames given)
    {
        var constants = new Dictionary<string, double>();
        foreach (var (name, element) in elements)
        {
            if (element.Value is TomlNumber && !given.Includes(name) && !given.Includes(element.Family.Name))
            {
                constants[name] = element.Value.AsNumber(name, problems) ?? double.NaN;
            }
        }

        return constants;
    }

    /// <summary>In N = "0.5*K", an array K that nothing else gives a shape has that of N.</summary>
    private void InferShapesOfBareArrays(FamilySurvey survey)
    {
        var arrays = draft.Table("arrays");
        var ofEvents = draft.TablesOf("event").Select(one => one.Keyword("set")?.Value).OfType<TomlTable>();
        var entries = draft.Cases.Concat(ofEvents).Concat([draft.Initial, arrays]).SelectMany(table => table.Entries);
        var uses = new List<(string Array, string Owner)>();
        foreach (var entry in entries.Where(entry => entry.Value is TomlText))
        {
            var names = (draft.TryParse(entry.Value)?.Parts() ?? []).OfType<Reference>().Select(used => used.Name);
            uses.AddRange(names.Where(name => arrays.Named(name) is not null).Select(name => (name, entry.Key)));
        }

        uses = [.. uses.Distinct()];
        while (uses.Exists(use => survey.TryCopyShape(use.Array, use.Owner)))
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

    private void ReadArray(TomlEntry entry, FamilySurvey survey, EnsembleReader ensemble)
    {
        var (name, place, value) = entry;
        var rival = draft.Statements.Find(one => one.Name == name)?.Place ?? draft.Parameters.Named(name)?.Place;
        if (rival is not null)
        {
            throw rival.Error($"'{name}' is an array, at {place.FileAndLine}, so it cannot also be defined here. "
                + $"An element, such as {name}_1, can be fixed or swept in [parameters].");
        }

        if (!Names.IsValid(name))
        {
            throw place.Error($"'{name}' cannot be a name. Use letters, digits and '_', and start with a letter.");
        }

        if (value is TomlText path && NamesFile(path))
        {
            if (path.Value.Contains('*'))
            {
                throw path.Place.Error($"For a point with each of these files, write {{ files = \"{path.Value}\" }}.");
            }

            var file = new ArrayFile(name, path, survey, elementNames);
            value = file.Read(draft.Table("arrays").Keys, problems).ToList(path.Place);
            draft.Table("arrays").Set(entry with { Value = value });
        }
        else if (value is TomlTable table && EnsembleReader.Reads(table))
        {
            value = ensemble.Add(entry, table);
        }

        var sizes = ElementValues.Sizes(value);
        var required = survey.RequiredSizes(name);
        bool IsArrayOrElement(string used) => used == name || used.StartsWith($"{name}_", StringComparison.Ordinal);
        if (required is null && !draft.FreeNames().Any(IsArrayOrElement))
        {
            problems.Warn(place, $"The equations never use the array '{name}'.");
        }

        if (required is null && sizes is null)
        {
            return;
        }

        var hasRightDepth = required is null || sizes?.Length == required.Length;
        var family = survey.FamilyOf(name, hasRightDepth ? sizes : null);
        families[name] = family;
        if (elements.Count + family.Count > Limits.Elements)
        {
            throw value.Place.Error($"With the {family.Size} elements of '{name}', the arrays have more than "
                + $"{Numbers.Grouped(Limits.Elements)}, which is the limit.");
        }

        foreach (var (labels, own) in family.Labels.Zip(ElementValues.Of(family, value)))
        {
            var element = family.Element(labels);
            if (!elements.TryAdd(element, new ArrayElement(family, labels, place, own)))
            {
                throw place.Error($"Two elements would both be called '{element}'. Rename an array or a label.");
            }
        }
    }

    /// <summary>
    /// Whether text ends in a file's extension. A formula never does, as its only dots are in numbers.
    /// </summary>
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

        var hint = Spelling.Nearest(name, families.Keys) is { } nearest ? $" Or did you mean '{nearest}'?" : "";
        throw survey.FirstUse(name).Error(name switch
        {
            _ when BuiltInFunctions.Names.Contains(name) => $"A function takes round brackets: {name}(...).",
            _ when draft.Parameters.Named(name) is not null =>
                $"'{name}' is one parameter, and has no elements. For a value for each, move it to [arrays]. "
                + $"To multiply, write '{name}*[...]'.",
            _ when plain.Contains(name) =>
                $"'{name}' is defined without subscripts, so it has no elements. To multiply, write '{name}*[...]'.",
            _ => $"'{name}' has no values. Give them in [arrays], or define {family.General} in the equations.{hint}",
        });
    }
}

/// <summary>An element of <c>[arrays]</c>, where its array is named, and what it is given.</summary>
internal sealed record ArrayElement(Family Family, string[] Labels, Place Place, TomlValue Value);
