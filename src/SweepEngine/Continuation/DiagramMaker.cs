using SweepEngine.Analyses.Equilibria;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Slices;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Continuation;

/// <summary>
/// Makes the bifurcation diagrams of a study, in memory. It takes parameter values from each survey, so it serves any
/// plan that varies the same names, on any thread.
/// </summary>
internal sealed class DiagramMaker
{
    private readonly EquilibriumSearch everyEquilibrium;

    /// <param name="study">The study.</param>
    /// <param name="search">The search of its analysis, if that is <c>equilibrium</c>.</param>
    /// <param name="ranges">The most that a survey will have.</param>
    public DiagramMaker(StudyDefinition study, EquilibriumSearch? search, int ranges)
    {
        everyEquilibrium = new EquilibriumSearch(study, keepsInvadable: true);
        Model = new ModelFunctions(study, everyEquilibrium.Kernels.Dynamics, ranges);
        Search = search;
    }

    public ModelFunctions Model { get; }

    public EquilibriumSearch? Search { get; }

    public static PointBatch Batch(Slice slice, IEnumerable<double[]> places) => PointBatch.Of([.. places.Select(slice.PointAt)]);

    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public Diagram Make(Survey survey, IPassRunner runner, CancellationToken cancellation)
    {
        IEnumerable<Seed> Seeds(Slice line, double[] shares, bool withInvadable)
        {
            var found = ((withInvadable ? null : Search) ?? everyEquilibrium).Find(Batch(line, shares.Chunk(1)), runner);
            return shares.SelectMany((share, i) => found[i].Select(equilibrium => new Seed(share, equilibrium.State)));
        }

        var slice = new Slice(Model, survey.Point, survey.Ranges, new Effort(cancellation));
        var diagram = survey.Ranges.Length == 1 ? LineDiagram.Of(slice, survey, Seeds) : PlaneDiagram.Of(slice, survey, Seeds);
        void NoteEnds(List<Branch> branches, string what) => diagram.Notes.UnionWith(
            branches.SelectMany(
                branch => new[] { Notes.Unfinished(what, branch.First), Notes.Unfinished(what, branch.Last) }).OfType<string>());
        NoteEnds(diagram.Equilibria, "A branch of equilibria");
        NoteEnds(diagram.Cycles, "A branch of cycles");
        NoteEnds(diagram.Curves, "A curve of bifurcations");
        return diagram;
    }
}
