using SweepEngine.Analyses.Equilibria;
using SweepEngine.Continuation;
using SweepEngine.Continuation.Tables;
using SweepEngine.Input;
using SweepEngine.Storage;

namespace SweepEngine.Contours.Boundaries;

/// <summary>
/// Makes the diagram of every slice of a stored run, writes its tables, and gives its boundaries to <c>contours</c>.
/// </summary>
/// <param name="run">An <c>equilibrium</c> or <c>attractor</c> run with all its points.</param>
/// <param name="search">That of its analysis, if it is the first.</param>
/// <param name="prober">The grid and its workers.</param>
internal sealed class RunDiagrams(StoredRun run, EquilibriumSearch? search, Prober prober)
{
    /// <summary>With more slices, only boundaries are traced, or no cycles are, unless the study asks for cycles.</summary>
    private const int MostLines = 1024, MostPlanes = 64, MostWithCycles = 32;

    /// <summary>The rows that a run may store for each branch of equilibria, over all its slices.</summary>
    private const int MostListed = 1 << 20;

    private readonly ContourGrid grid = prober.Grid;
    private readonly SortedSet<string> notes = new(StringComparer.Ordinal);
    private bool hasCycles;

    public List<ContourCurve> Write(GridResults results, CancellationToken cancellation)
    {
        var (study, isLine) = (run.Study, grid.Directions == 1);
        var isWhole = study.FollowsCycles is true || grid.Slices <= (isLine ? MostLines : MostPlanes);
        var followsCycles = study.FollowsCycles ?? (search is not null && isLine && grid.Slices <= MostWithCycles);
        if (search is null && !followsCycles && (!isWhole || Symbolic.Graph.Uses(study.Model.Rates, study.Model.Time)))
        {
            return [];
        }

        if (search is null && study.Model.Events.Length > 0)
        {
            run.Save(run.Manifest with { Notes = [Notes.Events] });
            return [];
        }

        var (maker, surveys) = (new DiagramMaker(study, search, grid.Directions), new Surveys(grid, study.Plan));
        if (search is not null && new Outcomes(prober) is var outcomes)
        {
            surveys.FindChanges(results.Read([.. outcomes.Columns]), outcomes);
        }
        else if (followsCycles)
        {
            surveys.FindCycles(run, cancellation);
        }

        var mostListed = (int)Math.Clamp(MostListed / grid.Slices, 1, MostListed / 8);
        using var tables =
            new DiagramTables(run, isLine && isWhole && (search is not null || followsCycles), isLine && followsCycles);
        var curves = new List<ContourCurve>();
        foreach (var slices in (isWhole ? grid.SliceStarts() : surveys.WithChanges).Chunk(isWhole ? 32 : 1024))
        {
            var made = prober.Map(slices, (share, runner) => share.Select(slice =>
            {
                var survey =
                    surveys.At(slice) with { FollowsCycles = followsCycles, BoundariesOnly = !isWhole, MostListed = mostListed };
                var diagram = maker.Make(survey, runner, cancellation);
                return new Made(slice, survey, diagram, search is null ? [] : Boundary.Of(diagram, survey, maker, runner));
            }), leastShare: 1);
            foreach (var (slice, survey, diagram, boundaries) in made)
            {
                tables.Add(diagram, shares =>
                    grid.AxisValues(slice, [.. survey.Ranges.Select((range, k) => range.Value(shares[k]))]));
                curves.AddRange(
                    boundaries.Select(boundary => OnGrid(slice, boundary)).Where(curve => curve.Spots.Count >= grid.Directions));
                notes.UnionWith(diagram.Notes);
                hasCycles |= diagram.Cycles.Count > 0;
            }
        }

        NoteLimits(isWhole, followsCycles, mostListed);
        tables.Commit();
        run.Save(run.Manifest with { Notes = [.. notes] });
        return curves;
    }

    private ContourCurve OnGrid(long slice, Boundary boundary)
    {
        List<Spot> spots =
            [.. boundary.Vertices.Where(at => at.IsOnGrid || grid.Directions == 1).Select(at => grid.SpotAt(slice, at.Shares))];
        var isClosed = spots.Count > 2
            && boundary.Vertices[0].Shares.Zip(boundary.Vertices[^1].Shares, (a, b) => Math.Abs(a - b)).Max() < 1e-6;
        return new(slice, boundary.Family,
            isClosed ? [.. spots.SkipLast(boundary.Vertices[^1].IsOnGrid ? 1 : 0), spots[0]] : spots);
    }

    private void NoteLimits(bool isWhole, bool followsCycles, int mostListed)
    {
        var (slices, steps) = (Numbers.Grouped(grid.Slices), grid.Ranges(run.Study.Plan)[0].Axis.Count - 1);
        var listed = hasCycles ? Math.Min(mostListed, LineDiagram.MostListedCycles) : mostListed;
        if (!isWhole)
        {
            notes.Add($"With {slices} slices, only the bifurcations that show on the map were traced. "
                + "Set `[continuation] cycles = true` for whole diagrams.");
        }
        else if (grid.Directions == 1 && search is not null && !followsCycles && run.Study.FollowsCycles is null)
        {
            notes.Add($"With {slices} slices, no cycles were followed. Set `[continuation] cycles = true` to have them.");
        }

        if (isWhole && grid.Directions == 1 && steps > listed)
        {
            notes.Add($"The range is long, so {(steps > mostListed ? "branches" : "branches of cycles")} have a vertex at only "
                + $"every few of its values, {Numbers.Grouped(listed)} at most.");
        }
    }

    private sealed record Made(long Slice, Survey Survey, Diagram Diagram, List<Boundary> Boundaries);
}
