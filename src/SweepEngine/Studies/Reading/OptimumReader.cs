using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies.Reading;

/// <summary>
/// Reads <c>[optimum]</c> in two steps, because the equations cannot be compiled until the trait is known.
/// </summary>
internal sealed class OptimumReader
{
    private static readonly string[] Required = ["trait", "from", "to", "no_response", "growth", "mortality"];

    private readonly Section? section;
    private readonly Problems problems;

    public OptimumReader(StudyDraft draft, AnalysisDescription? analysis, Problems problems)
    {
        this.problems = problems;
        var table = draft.Table("optimum");
        if (analysis?.Takes("optimum") is false)
        {
            if (!table.Entries.All(draft.IsInherited))
            {
                var choices = AnalysisDescriptions.Choices(other => other.Takes("optimum"));
                problems.Warn(table.Place, $"[optimum] has no effect unless {choices}.");
            }

            draft.Set("optimum", new TomlTable(table.Place));
        }
        else if (table.Entries.Count > 0)
        {
            section = StudyDraft.Open("optimum", table, problems);
            section.Require(Required);
            Trait = ReadTrait(section, draft);
        }
        else if (analysis is not null)
        {
            draft.Top.Error("analysis", $"This analysis needs an [optimum] section with: {Spelling.List(Required)}.");
        }
    }

    /// <summary>A parameter of the model, to which the plan gives no value.</summary>
    public Reference? Trait { get; }

    public OptimumRequest? Read(Model model)
    {
        if (section is null)
        {
            return null;
        }

        var from = section.Number("from");
        var to = section.Number("to");
        var noResponse = section.Number("no_response");
        if (from >= to)
        {
            section.Error("to", "'to' must be greater than 'from'.");
        }
        else if (noResponse < from || noResponse > to)
        {
            section.Error("no_response",
                "'no_response' is a value of the trait, so it must lie between 'from' and 'to'.");
        }

        string[] names = [.. model.Expressions.Keys, .. model.Parameters.Select(parameter => parameter.Name!)];
        var growth = section.Name("growth", "an expression or a parameter", names);
        var mortality = section.Name("mortality", "an expression or a parameter", names);
        var byRatio = section.Choice("rule", "difference", "ratio") == "ratio";
        if (Trait is null || from is null || to is null || noResponse is null || growth is null || mortality is null)
        {
            return null;
        }

        Sym[] fitnessTerms = [model.Find(growth)!, model.Find(mortality)!];
        if (problems.ErrorCount == 0 && !Graph.Uses(fitnessTerms, model.Find(Trait.Name)!))
        {
            section.Error("trait",
                $"Neither '{growth}' nor '{mortality}' depends on '{Trait.Name}', so it has no best value.");
        }

        return new OptimumRequest(Trait.Name, from.Value, to.Value, noResponse.Value, growth, mortality, byRatio);
    }

    private Reference? ReadTrait(Section optimum, StudyDraft draft)
    {
        if (optimum.Name("trait", "a parameter that the equations use", draft.FreeNames()) is not { } trait)
        {
            return null;
        }

        if (draft.Parameters.Named(trait) is { } entry && !draft.IsInherited(entry))
        {
            if (entry.Value is TomlNumber && !StudyDraft.IsOverride(entry))
            {
                problems.Warn(entry.Place,
                    $"'{trait}' is the trait, whose best value is searched for, so this value has no effect.");
            }
            else
            {
                problems.Add(entry.Place,
                    $"'{trait}' is the trait, whose best value is searched for, so it cannot also be set or swept.");
            }
        }

        draft.Parameters.Remove(trait);
        return new Reference(trait, optimum.PlaceOf("trait"));
    }
}
