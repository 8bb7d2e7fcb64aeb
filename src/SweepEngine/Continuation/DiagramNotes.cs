using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Equilibria;

namespace SweepEngine.Continuation;

/// <summary>What a diagram may lack, worded for the run's summary.</summary>
internal static class DiagramNotes
{
    public const string TooManyBranches =
        "This model has too many branches of equilibria to follow them all, so some boundaries may be missing. "
        + "Narrow the range.";

    public const string Continuum =
        "Some equilibria are not isolated, but lie in a line or a sheet of them. "
        + "They have no branch and no bifurcations.";

    public const string NoFirstCycle =
        "At some bifurcation no first cycle could be found, so the branch that is born there is missing. "
        + "That happens where the bifurcation is degenerate, or a rate has a corner.";

    public const string CycleNotSolved =
        "Some cycles that the attractor search found could not be solved for continuation, "
        + "and have no branch in `cycles`.";

    public const string Unexplained =
        "The number of stable equilibria changes at some places where no bifurcation was found. "
        + "A rate may jump or have a corner there, an equilibrium may run off to infinity, "
        + "or the search may have missed one.";

    public const string CurveNotFollowed =
        "Some bifurcations could not be followed in two ranges, and have no curve. They show over one range.";

    public const string TooManyCurves =
        "There are too many curves of bifurcations to follow them all. Those at which stability changes came first.";

    public const string ForcingNeverRepeats = "The forcing does not repeat, so there are no cycles to follow.";

    public const string NothingAttracts =
        "In part of the range no equilibrium is stable and no stable cycle was found. "
        + "`analysis = \"attractor\"` shows what happens there.";

    public const string Events = "Continuation cannot cross events, so this run has no `bifurcations` or `cycles`.";

    public const string RestsOnSwitch =
        "Some equilibria rest on a jump in the rates. They have no branch and no bifurcations.";

    public const string Cascade =
        "Only the first few doubled cycles are followed. Stable cycles of longer periods, and chaos, "
        + "may lie beyond the last period doublings; `analysis = \"attractor\"` shows them.";

    public const string CyclesOfMaps =
        "The cycles of a map are not followed. Use `analysis = \"attractor\"` to see those that attract.";

    public static readonly string TooManyInvadableBranches =
        $"Only about {EquilibriumBranches.MostBranches} branches of equilibria are followed, or fewer in a large "
        + "model. Those that are left out can be invaded wherever they were met.";

    public static readonly string TooManyCycles =
        $"Not every branch of cycles was followed: the limit is {CycleBranches.MostBranches} branches, "
        + "or about ten seconds of work. Narrow the range to see more of them.";

    /// <summary>Adds a note for each way in which a diagram's branches were left unfinished.</summary>
    public static void AddUnfinished(Diagram diagram)
    {
        void Add(List<Branch> branches, string what)
        {
            foreach (var branch in branches)
            {
                string?[] notes = [Unfinished(what, branch.First), Unfinished(what, branch.Last)];
                diagram.Notes.UnionWith(notes.OfType<string>());
            }
        }

        Add(diagram.Equilibria, "A branch of equilibria");
        Add(diagram.Cycles, "A branch of cycles");
        Add(diagram.Curves, "A curve of bifurcations");
    }

    private static string? Unfinished(string what, Ending reason) => reason switch
    {
        Ending.Stalled =>
            $"{what} could not be followed to its end, as happens where a rate jumps or has no value "
            + "(`ends` is `stalled`).",
        Ending.MeshLimit => $"{what} became too sharp to follow to its end (`ends` is `mesh-limit`).",
        Ending.WorkLimit =>
            $"{what} was cut short after a few seconds of work (`ends` is `work-limit`). Narrow the range to see more.",
        _ => null,
    };
}
