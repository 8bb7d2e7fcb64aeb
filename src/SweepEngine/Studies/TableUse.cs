using SweepEngine.Input;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies;

/// <summary>One call of a curve through data on which a study's results depend.</summary>
/// <param name="Name">The one in <c>[tables]</c>, or null for one of the <see cref="HeldCurves"/>.</param>
/// <param name="First">The argument in its first row.</param>
/// <param name="Last">That in its last.</param>
/// <param name="Argument">In the model's variables.</param>
/// <param name="Event">The place of the event whose <c>set</c> makes the call, if that is where it is.</param>
internal sealed record TableUse(string? Name, double First, double Last, Sym Argument, int? Event)
{
    /// <summary>As a share of the table's range. An orbit that settles on an end row passes it by its error.</summary>
    private const double Slack = 1e-6;

    /// <summary>The least argument that counts as within the table.</summary>
    public double Lowest => First - Slack * (Last - First);

    public double Highest => Last + Slack * (Last - First);

    /// <summary>Begins a message.</summary>
    public string Coverage => (Name is null ? "An interpolated curve" : $"The table '{Name}'")
        + $" covers {Numbers.Brief(First)} to {Numbers.Brief(Last)}";

    /// <summary>Whether the argument is known only once a point is solved.</summary>
    public bool FollowsStates { get; private init; }

    public static List<TableUse> In(StudyDefinition study)
    {
        var model = study.Model;
        string[] optimised = study.Optimum is { } optimum ? [optimum.Growth, optimum.Mortality] : [];
        Sym[] formulas = [.. study.ReportedExpressions.Concat(optimised).Select(name => model.Find(name)!)];

        // An analysis that solves nothing holds the states at their starts.
        formulas = study.Analysis.UsesRates
            ? [.. formulas, .. model.Rates, .. model.Starts, .. model.Events.Select(one => (one.When ?? false).Node)]
            : Graph.Substitute(formulas, model.States, model.Starts);

        HashSet<Sym> solved = study.Analysis.UsesRates ? [.. model.States] : [];
        bool Follows(Sym argument) => Graph.Order([argument]).Exists(solved.Contains);
        List<TableUse> uses = [];
        void AddThoseIn(Sym[] roots, int? inEvent)
        {
            foreach (var (name, curve) in model.Tables)
            {
                uses.AddRange(curve.ArgumentsIn(roots).Select(argument =>
                    new TableUse(name, curve.First, curve.Last, argument, inEvent)
                    {
                        FollowsStates = Follows(argument),
                    }));
            }

            // Whoever translated such a curve has tried its times already.
            foreach (var (argument, first, last) in HeldCurves.In(roots))
            {
                if (Follows(argument))
                {
                    uses.Add(new TableUse(null, first, last, argument, inEvent) { FollowsStates = true });
                }
            }
        }

        AddThoseIn(formulas, null);
        for (var e = 0; e < model.Events.Length; e++)
        {
            AddThoseIn(model.Events[e].After, e);
        }

        return uses;
    }

    /// <summary>What happens beyond one end of a table, for a message.</summary>
    public static string Consequence(bool isBelow) =>
        $"There it holds the value of its {(isBelow ? "first" : "last")} row.";
}
