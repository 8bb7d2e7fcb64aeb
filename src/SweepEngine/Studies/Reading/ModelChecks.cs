using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies.Reading;

/// <summary>Looks at the compiled equations for what would make a run pointless.</summary>
internal sealed class ModelChecks(StudyDraft draft, Model model, Problems problems)
{
    public void SuitsAnalysis(AnalysisDescription? analysis)
    {
        var states = model.States.Length;
        if (states == 0 && analysis is { UsesRates: true } && draft.Initial.Entries.Count == 0)
        {
            draft.Top.Error("analysis", "This analysis needs a state, and no equation has the form 'dX/dt = ...'. "
                + "To tabulate formulas, use analysis = \"evaluate\".");
        }

        if (states > (analysis?.MostStates ?? Limits.States))
        {
            var limit = analysis?.MostStates is < Limits.States and var own ? own : Limits.StatesWithEigenvalues;
            var limited = AnalysisDescriptions.List(other => other.MostStates == limit);
            throw problems.Fatal(draft.Top.PlaceOf("analysis"),
                $"The model has {states} states. The limit is {limit} for {limited}, "
                + $"and {Limits.States} for the other analyses.");
        }

        if (analysis is { IsSteadyState: true } && Graph.Uses(model.Rates, model.Time))
        {
            var use = draft.Rates.Concat(draft.Statements)
                .SelectMany(statement => statement.References()).First(name => name.Name == "t");
            problems.Add(use.Place,
                "Rates that depend on time have no equilibrium. Use analysis = \"attractor\" or \"trajectory\".");
        }
    }

    public void WarnOfUnusedParameters(StudyDefinition study, IEnumerable<Reference> parameters, IEnumerable<Sym> otherFormulas)
    {
        var reported = study.ReportedExpressions.Concat(study.Optimum is { } optimum
            ? [optimum.Growth, optimum.Mortality]
            : study.Hydra.Select(hydra => hydra.Mortality));
        var rates = study.Analysis.UsesRates ? model.Rates : [];
        var used = Graph.Order([.. rates, .. model.Starts, .. otherFormulas, .. reported.Select(name => model.Find(name)!)])
            .Select(node => node.Name).OfType<string>().ToHashSet();
        var mentioned = draft.FreeNames();
        foreach (var (name, place) in parameters.Where(parameter => !used.Contains(parameter.Name))
            .Where(parameter => parameter.Name != ValueFormulas.CaseNumber).Take(Problems.MostShown))
        {
            var hint = Spelling.Nearest(name, used) is { } nearest && !mentioned.Contains(name)
                ? $" Did you mean '{nearest}'?"
                : "";
            if (study.Plan.Varied.Contains(name))
            {
                var reason = mentioned.Contains(name) ? "nothing that is reported depends on it" : "the equations never use it";
                problems.Warn(place, $"'{name}' is swept, but {reason}, so the results will not change along it.{hint}");
            }
            else if (!mentioned.Contains(name) && draft.Parameters.Named(name) is { } entry && !draft.IsInherited(entry))
            {
                problems.Warn(place, $"The equations never use '{name}'.{hint}");
            }
        }

        foreach (var formula in draft.Statements.Where(one => one is { IsValue: true, AddsVariable: false })
            .Where(one => !mentioned.Contains(one.Name) && !reported.Contains(one.Name)
                && one.Place.Source == draft.Root.Place.Source))
        {
            problems.Warn(formula.Place, $"The equations never use '{formula.Name}'.{Spelling.Hint(formula.Name, mentioned)}");
        }
    }
}
