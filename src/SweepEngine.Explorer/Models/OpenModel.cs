using System.Collections.Concurrent;
using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies;
using SweepEngine.Studies.Plots;
using SweepEngine.Studies.Reading;

namespace SweepEngine.Explorer.Models;

/// <summary>
/// A study file's model with a page's edits, as a study of one point from which every view's study is made.
/// </summary>
internal sealed class OpenModel
{
    /// <summary>What messages call the text in which the page's equations start on the second line.</summary>
    public const string SourceName = "equations";

    private const double UsualEnd = 200;

    private static readonly string[] Dynamics = ["equilibrium", "attractor", "trajectory"];

    private readonly StudyDefinition file;
    private readonly ConcurrentDictionary<string, OutcomeColours> colours = [];

    /// <exception cref="InputException">The edits have mistakes.</exception>
    public OpenModel(StudyDefinition file, ModelEdit edit)
    {
        this.file = file;
        var text = new StudyText(file.ResolvedText);
        Cases = file.Plan.Axes.OfType<CaseAxis>().FirstOrDefault()?.Cases ?? [];
        Case = Cases.Contains(edit.Case) ? edit.Case : Cases.ElementAtOrDefault(0);
        FixSweeps(text);
        FixCase(text);
        text.Remove("points", "sampling", "effects", "contours", "continuation", "plot");
        if (text["sensitivity"].Keyword("method") is not null)
        {
            text.Remove("sensitivity");
        }

        Study = StudyLoader.Parse(edit.Equations is null ? text.ToString() : Edited(text, edit), SourceName);
        var swept = PlotAxes.Drawable(file.Plan).Select(PlotAxes.NameOf).Concat(file.Plan.Varied).ToList();
        var all = Study.Model.Parameters.Concat(Study.Model.States)
            .Select(variable => variable.Name!)
            .Where(name => Study.Plan.Fixed.ContainsKey(name) && !Study.Model.Formulas.ContainsKey(name))
            .Select(name => Knob.For(name, Study.Plan.Fixed[name], Study, file.Plan))
            .OrderBy(knob => swept.Contains(knob.Name) ? swept.IndexOf(knob.Name) : int.MaxValue)
            .ToList();
        if (all.Count < 2)
        {
            throw new InputException(
                $"{file.Name}: a map needs two parameters or starts, and this model has {all.Count}.");
        }

        Knobs = [.. all.Take(RequestLimits.Sliders)];
        if (all.Count > Knobs.Count)
        {
            Notes =
            [
                $"Only the first {Knobs.Count} of {all.Count} parameters and starts can be set here. "
                + "Sweep another to reach it.",
            ];
        }
    }

    public StudyDefinition Study { get; }

    public string Name => file.Name;

    /// <summary>Those that the file sweeps come first.</summary>
    public IReadOnlyList<Knob> Knobs { get; }

    public IReadOnlyList<string> Cases { get; }

    public string? Case { get; }

    public IReadOnlyList<string> Notes { get; } = [];

    /// <summary>The file's own is first.</summary>
    public string[] Analyses =>
        [.. (IsDynamic ? Dynamics : []).Prepend(file.Analysis.Name).Distinct()];

    public bool IsDynamic => Study.Model.States.Length > 0 && file.Optimum is null;

    /// <summary>How long a time series is at first.</summary>
    public double End =>
        Math.Min(RequestLimits.LongestTime, file.Analysis.IsTransient ? file.Time.End!.Value : UsualEnd);

    /// <summary>Shared by all maps of an analysis, so that a region keeps its colour as a slider moves.</summary>
    public OutcomeColours ColoursOf(string analysis) => colours.GetOrAdd(analysis, _ => new OutcomeColours());

    /// <summary>The study of the view's chosen point, with only the sections that an analysis has a use for.</summary>
    public StudyText At(View view, string analysis)
    {
        var text = new StudyText(Study.ResolvedText);
        var description = AnalysisDescriptions.Named(analysis);
        if (analysis != Analyses[0])
        {
            // These settings suit only the file's own analysis. The solver and hydra effects carry over where they can.
            text.Set("analysis", analysis);
            text.Remove("time", "attractor", "equilibrium", "sensitivity");
            text.Remove(Array.FindAll(["solver", "hydra"], table => !description.Takes(table)));
        }

        if (description.IsTransient)
        {
            var window = view.End == End && analysis == Analyses[0] ? text["time"].Keyword("window")?.Value : null;
            text.Set("time", text.Table(("end", view.End), ("window", window)));
        }

        foreach (var knob in Knobs)
        {
            text.Set(SectionOf(Study, knob.Name), knob.Name, view.Settings[knob.Name].Value);
        }

        return text;
    }

    /// <summary>Makes a knob the last range of its section.</summary>
    public void Sweep(StudyText text, Side side)
    {
        var section = SectionOf(Study, side.Name);
        text[section].Remove(side.Name);
        text.Set(section, side.Name, text.Table(
            ("from", side.From), ("to", side.To), ("count", side.Count), ("scale", side.Log ? "log" : null)));
    }

    private static string SectionOf(StudyDefinition study, string name) =>
        Wording.IsState(study, name) ? "initial" : "parameters";

    // The equations come first, so that a mistake's line in the study tells its line in the page's editor.
    private static string Edited(StudyText text, ModelEdit edit)
    {
        text.Remove("equations");
        var equations = TomlWriter.Document(text.Table(("equations", edit.Equations + "\n")).Entries);
        var draft = DraftReader.Read(new SourceText(SourceName, equations + text), new Problems());
        HashSet<string> states = [.. draft.Rates.Select(rate => rate.Name)];
        HashSet<string> defined = [.. draft.Statements.Select(one => one.Name)];

        // An element of an indexed variable, such as N_1, goes with the variable, and the variable with its elements.
        static bool IsElement(string name, string of) => name.StartsWith(of + "_", StringComparison.Ordinal);
        static bool Among(HashSet<string> names, string? name) =>
            name is not null && names.Any(known => known == name || IsElement(known, name) || IsElement(name, known));
        static string? SpeciesOf(TomlValue hydra) =>
            ((hydra as TomlTable)?.Keyword("species")?.Value as TomlText)?.Value;

        // What the equations no longer have must go, or the page would show a mistake that it has no way to mend.
        text["initial"].Keys.Where(name => !Among(states, name)).ToList().ForEach(text["initial"].Remove);
        text["parameters"].Keys.Where(defined.Contains).ToList().ForEach(text["parameters"].Remove);
        text.Filter("observe", name =>
            name is TomlText { Value: var observed } && (observed == "richness" || Among(defined, observed)));
        text.Filter("hydra", entry => Among(defined, SpeciesOf(entry)));
        if (edit.Added is { } added && (added.Count > RequestLimits.AddedNames || !added.Keys.All(Names.IsValid)))
        {
            throw new InputException(
                $"Up to {RequestLimits.AddedNames} names can be added, each of letters, digits and '_'.");
        }

        foreach (var (name, value) in edit.Added ?? [])
        {
            text.Set(states.Contains(name) ? "initial" : "parameters", name, value);
        }

        return equations + text;
    }

    /// <summary>
    /// Holds each swept name at its default, or else at its list's first value or its range's middle.
    /// </summary>
    private void FixSweeps(StudyText text)
    {
        foreach (var axis in file.Plan.Axes.Where(axis => axis is not CaseAxis))
        {
            foreach (var name in axis.Names.Where(name => file.Model.Find(name) is not null))
            {
                var section = SectionOf(file, name);
                var (min, max) = file.Plan.Bounds(name);
                var usual = (text[section].Named(name)?.Value as TomlTable)?.Keyword("default")?.Value;
                var otherwise = axis switch
                {
                    ListAxis list => list.Values[0],
                    RangeAxis range => Math.Clamp(Knob.Rounded(range.At((range.Count - 1) / 2.0)), min, max),
                    _ => Math.Clamp(Knob.Rounded(min / 2 + max / 2), min, max),
                };
                text.Set(section, name, (object?)usual ?? otherwise);
            }
        }
    }

    // A case that sets a species to 0 leaves it out, which the same 0 in [initial] would not, so that much stays a
    // case.
    private void FixCase(StudyText text)
    {
        var settings = Case is null ? [] : ((TomlTable)text["cases"].Named(Case)!.Value).Entries;
        bool Stays(TomlEntry entry) => file.Model.Find(entry.Key) is null
            || (Wording.IsState(file, entry.Key) && entry.Value is TomlNumber { Value: 0 });

        text.Remove("cases");
        foreach (var entry in settings.Where(entry => !Stays(entry)))
        {
            text.Set(SectionOf(file, entry.Key), entry.Key, entry.Value);
        }

        if (settings.Any(Stays))
        {
            var staying = settings.Where(Stays).Select(entry => (entry.Key, (object?)entry.Value));
            text.Set("cases", Case!, text.Table(staying));
        }
    }
}
