using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation;

/// <summary>The equilibria of a slice with one range, at some shares of it.</summary>
internal delegate IEnumerable<Seed> SeedSearch(Slice line, double[] shares, bool withInvadable);

/// <summary>Makes the diagram over one range.</summary>
internal sealed class LineDiagram(Slice line, SeedSearch search)
{
    /// <summary>See <see cref="Survey.MostListed"/>. A cycle costs a hundred times as much as an equilibrium.</summary>
    public const int MostListedCycles = 1 << 12;

    private readonly SweptRange range = line.Ranges[0];

    public Diagram Diagram { get; } = new();

    /// <summary>Those of <see cref="Diagram"/>, in a form that can be followed in a second range.</summary>
    public List<Waypoint> Bifurcations { get; } = [];

    public static Diagram Of(Slice line, Survey survey, SeedSearch search)
    {
        var (maker, range) = (new LineDiagram(line, search), line.Ranges[0]);
        if (survey.BoundariesOnly)
        {
            survey.Changes.ForEach(maker.FollowAround);
        }
        else
        {
            // Seeds near the ends catch the branches that only just reach into the range.
            var spread = Enumerable.Range(0, line.Model.Size <= 8 ? 47 : 0).Select(i => (i + 0.618034) / 47);
            var changes = survey.Changes.SelectMany(change => new[] { change.Share(range, 0), change.Share(range, 1) });
            maker.FollowEquilibria([.. Stations.Checkpoints, 1.1e-4, 1 - 1.1e-4, .. spread, .. changes], survey.MostListed);
        }

        if (survey.FollowsCycles)
        {
            var stations = new Stations(range, range.Axis.Count - 1, MostListedCycles, []);
            maker.FollowCycles(
                new CycleBranches(line, stations, maker.Diagram), survey.Cycles.Where(cycle => stations.Has(cycle.Shares[0])));
        }

        bool IsExplained(Change change) => maker.Diagram.Points.Exists(
            point => point.Shares[0] >= change.Share(range, -1) && point.Shares[0] <= change.Share(range, 2));
        maker.Diagram.Notes.UnionWith(survey.Changes.Exists(change => change.ChangesStableCount && !IsExplained(change))
            ? [Notes.Unexplained]
            : []);
        return maker.Diagram;
    }

    /// <summary>Over the whole range, with a vertex at the seeds and at up to so many of its own values.</summary>
    public void FollowEquilibria(double[] seeds, int mostListed)
    {
        if (!line.IsForced)
        {
            var branches = new EquilibriumBranches(line, new Stations(range, range.Axis.Count - 1, mostListed, seeds), Diagram);
            branches.Follow(search(line, seeds, withInvadable: true));
            Keep(branches.Bifurcations);
        }
    }

    /// <summary>Only the equilibria that matter to the map, and only near one edge of the grid.</summary>
    public void FollowAround(Change change)
    {
        double[] seeds = [change.Share(range, 0), change.Share(range, 0.4142), change.Share(range, 1)];
        var stations =
            new Stations(range, range.Axis.Count - 1, 1, seeds) { Low = change.Share(range, -1), High = change.Share(range, 2) };
        var branches = new EquilibriumBranches(line, stations, Diagram) { SkipsInvadable = true };
        branches.Follow(search(line, seeds, withInvadable: false));
        Keep(branches.Bifurcations);
    }

    public void FollowCycles(CycleBranches branches, IEnumerable<ObservedCycle> observed)
    {
        if (line.Model.IsMap || (line.IsForced && double.IsNaN(line.Season([Stations.Checkpoints[0]]))))
        {
            var hasCycles = Bifurcations.Exists(point => point.Kind == Bifurcation.PeriodDoubling) || observed.Any();
            Diagram.Notes.UnionWith(!line.Model.IsMap ? [Notes.ForcingNeverRepeats] : hasCycles ? [Notes.CyclesOfMaps] : []);
            return;
        }

        branches.Follow(Bifurcations, observed);
        Bifurcations.AddRange(branches.Bifurcations);
    }

    /// <summary>Species that invade together make one point.</summary>
    private void Keep(List<Waypoint> found)
    {
        foreach (var point in found)
        {
            var solution = point.Solution;
            var place = Diagram.Points.FindIndex(known => known.Kind == point.Kind
                && Register.AreSame(line, known, solution, 1e-9));
            Bifurcations.Add(point);
            if (place < 0)
            {
                Diagram.Points.Add(solution);
            }
            else
            {
                Diagram.Points[place] = solution with { Invaders = solution.Invaders | Diagram.Points[place].Invaders };
            }
        }
    }
}
