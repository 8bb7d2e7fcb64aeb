using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies;

/// <summary>One call of a function from <c>[tables]</c> on which a study's results depend.</summary>
/// <param name="Name">The table's.</param>
/// <param name="Curve">Its function.</param>
/// <param name="Argument">In the model's variables.</param>
/// <param name="Event">The place of the event whose <c>set</c> makes the call, if that is where it is.</param>
internal sealed record TableUse(string Name, PchipInterpolant Curve, Sym Argument, int? Event)
{
    /// <summary>As a share of the table's range. An orbit that settles on an end row passes it by its error.</summary>
    private const double Slack = 1e-6;

    /// <summary>The least argument that counts as within the table.</summary>
    public double Lowest => Curve.First - Slack * (Curve.Last - Curve.First);

    public double Highest => Curve.Last + Slack * (Curve.Last - Curve.First);

    /// <summary>Begins a message.</summary>
    public string Coverage => $"The table '{Name}' covers {Numbers.Brief(Curve.First)} to {Numbers.Brief(Curve.Last)}";

    /// <summary>Whether the argument is known only once a point is solved.</summary>
    public bool FollowsStates { get; private init; }

    public static List<TableUse> In(StudyDefinition study)
    {
        var model = study.Model;
        if (model.Tables.Count == 0)
        {
            return [];
        }

        string[] optimised = study.Optimum is { } optimum ? [optimum.Growth, optimum.Mortality] : [];
        Sym[] formulas = [.. study.ReportedExpressions.Concat(optimised).Select(name => model.Find(name)!)];

        // An analysis that solves nothing holds the states at their starts.
        formulas = study.Analysis.UsesRates
            ? [.. formulas, .. model.Rates, .. model.Starts, .. model.Events.Select(one => (one.When ?? false).Node)]
            : Graph.Substitute(formulas, model.States, model.Starts);

        HashSet<Sym> solved = study.Analysis.UsesRates ? [.. model.States] : [];
        IEnumerable<TableUse> Among(Sym[] roots, int? inEvent) =>
            from table in model.Tables
            from argument in table.Value.ArgumentsIn(roots)
            select new TableUse(table.Key, table.Value, argument, inEvent)
            {
                FollowsStates = Graph.Order([argument]).Exists(solved.Contains),
            };

        return [.. Among(formulas, null), .. model.Events.SelectMany((one, e) => Among(one.After, e))];
    }

    /// <summary>What happens beyond one end of a table, for a message.</summary>
    public static string Consequence(bool isBelow) =>
        $"There it holds the value of its {(isBelow ? "first" : "last")} row.";
}
