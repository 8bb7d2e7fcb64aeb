using SweepEngine.Continuation;
using SweepEngine.Continuation.Cycles;
using SweepEngine.Planning;
using SweepEngine.Storage;

namespace SweepEngine.Contours.Boundaries;

/// <summary>Gathers, slice by slice, what the points of a grid say about where bifurcations and cycles lie.</summary>
internal sealed class Surveys(ContourGrid grid, Plan own)
{
    /// <summary>Past this many changes in a slice every other one is dropped, since each curve makes many.</summary>
    private readonly int mostChanges = grid.Directions == 1 ? 1 << 9 : 1 << 14;

    private readonly Dictionary<long, Findings> slices = [];

    public IEnumerable<long> WithChanges => slices.Keys.Order();

    /// <summary>The slice that begins at a point.</summary>
    public Survey At(long slice) => new(grid.PointAt(slice), grid.Ranges(own))
    {
        Changes = slices.GetValueOrDefault(slice)?.Changes ?? [],
        Cycles = slices.GetValueOrDefault(slice)?.Cycles ?? [],
    };

    /// <summary>Reads results, in the order of the points, for the edges whose ends differ.</summary>
    public void FindChanges(IEnumerable<ColumnBatch> results, Outcomes outcomes)
    {
        var scanner = new EdgeScanner(grid, outcomes);
        foreach (var batch in results)
        {
            for (var start = 0; start < batch.Count; start += EdgeScanner.Block)
            {
                scanner.Add(batch.Columns, start, Math.Min(EdgeScanner.Block, batch.Count - start));
                scanner.Crossings.ForEach(Add);
                scanner.Crossings.Clear();
            }
        }
    }

    /// <summary>Reads the cycles of an attractor run, on the lines that continuation will follow.</summary>
    public void FindCycles(StoredRun run, CancellationToken cancellation)
    {
        var (table, ranges) = (run.Table("attractors") ?? run.Points, grid.Ranges(own));
        IEnumerable<StoredColumn> Statistic(string suffix) =>
            run.Study.Model.States.Select(state => table.Result($"{state.Name}_{suffix}")!);
        StoredColumn[] columns =
            [table.Columns[0], table.Result("regime")!, table.Result("period")!, .. Statistic("min"),
                .. Statistic("max"), .. Statistic("mean")];
        var (cycle, size, lines) =
            (run.Labels.Code("cycle"), run.Study.Model.States.Length, Array.ConvertAll(ranges, PlaneDiagram.Lines));
        foreach (var batch in run.Read(table, columns))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var row in Enumerable.Range(0, batch.Count).Where(row => batch.Columns[1][row] == cycle))
            {
                var point = (long)batch.Columns[0][row];
                double[] shares = [.. ranges.Select((_, direction) => grid.Share(point, direction))];
                double[] Values(int first) => [.. batch.Columns.Skip(3 + first * size).Take(size).Select(column => column[row])];
                if (ranges.Length == 1 || lines[0].Contains(shares[0]) || lines[1].Contains(shares[1]))
                {
                    Of(point).Cycles.Add(new ObservedCycle(shares, batch.Columns[2][row], Values(0), Values(1), Values(2)));
                }
            }
        }
    }

    private Findings Of(long point) => slices.TryGetValue(grid.Slice(point), out var known)
        ? known
        : slices[grid.Slice(point)] = new();

    private void Add(Crossing crossing)
    {
        var ((point, along), findings) = (crossing.Edge, Of(crossing.Edge.Start));
        if (findings.Seen++ % findings.Every != 0)
        {
            return;
        }

        var across = grid.Directions == 1 ? 0 : grid.Share(point, 1 - along);
        findings.Changes.Add(
            new Change(along, grid.Position(point, along), across, Math.Abs(crossing.AtStart - crossing.AtEnd) > 0));
        if (findings.Changes.Count == mostChanges)
        {
            (findings.Changes, findings.Every) = ([.. findings.Changes.Where((_, i) => i % 2 == 0)], 2 * findings.Every);
        }
    }

    private sealed class Findings
    {
        public List<Change> Changes { get; set; } = [];

        public List<ObservedCycle> Cycles { get; } = [];

        public long Seen { get; set; }

        public long Every { get; set; } = 1;
    }
}
