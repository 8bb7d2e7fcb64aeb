using SweepEngine.Equations;
using SweepEngine.Equations.Xpp;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading;

/// <summary>A study or model as written, with the model that it names merged in, before its values are checked.</summary>
internal sealed class StudyDraft(TomlTable root, Section top)
{
    /// <summary>The keys of a study file, in the order that a resolved study has them.</summary>
    public static readonly string[] Keys =
    [
        "analysis", "model", "equations", "observe", "parameters", "initial", "points", "sampling", "cases", "tables",
        "time", "solver", "attractor", "optimum", "hydra", "contours", "effects", "labels", "plot",
    ];

    public TomlTable Root => root;

    public Section Top => top;

    public List<Statement> Statements { get; set; } = [];

    public string Equations { get; set; } = "";

    /// <summary>The model that it names, if any.</summary>
    public StudyDraft? Model { get; set; }

    /// <summary>The XPPAUT file that the equations come from, if any. Letter case does not matter in its names.</summary>
    public XppModel? Xpp { get; set; }

    public TomlTable Parameters => Table("parameters");

    public TomlTable Initial => Table("initial");

    public IEnumerable<Statement> Rates => Statements.Where(statement => statement.Kind == StatementKind.Rate);

    /// <summary>A section that can be changed. One that is absent is added empty.</summary>
    public TomlTable Table(string key)
    {
        var table = top.Table(key);
        Set(key, table);
        return table;
    }

    public void Set(string key, TomlValue value) =>
        root.Set(root.Keyword(key) is { } entry ? entry with { Value = value } : new TomlEntry(key, value.Place, value));

    /// <summary>The names that the equations and events use and do not define.</summary>
    public HashSet<string> FreeNames() => [.. Statements.SelectMany(statement => statement.References())
        .Concat(FormulaReader.InEvents(root).SelectMany(formula => formula.Parts()).OfType<Reference>())
        .Select(reference => reference.Name)
        .Except(Statements.Select(statement => statement.Name).Append("t"))];

    public bool IsInherited(TomlEntry entry) => entry.Place.Source != root.Place.Source && !IsOverride(entry);

    public static bool IsOverride(TomlEntry entry) => !entry.Place.Source.HasLines;

    /// <summary>The name as the model spells it, where letter case does not matter.</summary>
    public string Respell(string name) => Xpp is null ? name : Xpp.Parameters.Keys
        .Concat(Xpp.Statements.Select(statement => statement.Name))
        .FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase), name);

    /// <summary>The whole study as the text of one file.</summary>
    public string Resolve()
    {
        Set("equations", new TomlText(Equations, root.Place));
        var text = TomlWriter.Document(
            Keys.Where(key => key != "model" && top.Has(key)).Select(key => root.Keyword(key)! with { Key = key }));
        return text.Length <= Limits.StudyCharacters ? text : throw TextFile.TooLarge(root.Place.Source.Name);
    }
}
