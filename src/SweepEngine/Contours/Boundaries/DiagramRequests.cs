using SweepEngine.Continuation;
using SweepEngine.Continuation.Cycles;
using SweepEngine.Planning;
using SweepEngine.Storage;

namespace SweepEngine.Contours.Boundaries;

/// <summary>Gathers, slice by slice, what the points of a grid say about where bifurcations and cycles lie.</summary>
internal sealed class DiagramRequests(ContourGrid grid, Plan ofStudy)
{
    /// <summary>
    /// At so many changes in a slice every other one is dropped, since each of a line's costs a search.
    /// </summary>
    private const int MostChangesOnLine = 1 << 9;

    /// <summary>The same in a plane, where one curve accounts for hundreds.</summary>
    private const int MostChangesInPlane = 1 << 14;

    private readonly Dictionary<long, SliceFindings> slices = [];

    public IEnumerable<long> SlicesWithFindings => slices.Keys.Order();

    /// <summary>For the slice that begins at a point.</summary>
    public DiagramRequest For(long slice) => new(grid.PointAt(slice), grid.Ranges(ofStudy))
    {
        Changes = slices.GetValueOrDefault(slice)?.Changes ?? [],
        Cycles = slices.GetValueOrDefault(slice)?.Cycles ?? [],
    };

    /// <summary>The changes in a slice, as edges of a grid that refines this one.</summary>
    public List<OutcomeChange> ChangesOn(ContourGrid finer, long slice)
    {
        if (!slices.TryGetValue(slice, out var findings))
        {
            return [];
        }

        return findings.Changes.ConvertAll(change =>
        {
            var steps = (finer.Count(change.Along) - 1) / (grid.Count(change.Along) - 1);
            return change with { Line = change.Line * steps, Steps = steps };
        });
    }

    /// <summary>Reads results, in the order of the points, for the edges whose ends differ.</summary>
    public void FindChanges(IEnumerable<ColumnBatch> results, PointClassifier outcomes)
    {
        var scanner = new EdgeScanner(grid, outcomes);
        foreach (var batch in results)
        {
            for (var start = 0; start < batch.Count; start += EdgeScanner.Block)
            {
                scanner.Add(batch.Columns, start, Math.Min(EdgeScanner.Block, batch.Count - start));
                scanner.Crossings.ForEach(AddChange);
                scanner.Crossings.Clear();
            }
        }
    }

    /// <summary>Reads the cycles of an attractor run, on the lines that continuation will follow.</summary>
    public void FindCycles(StoredRun run, CancellationToken cancellation)
    {
        var table = run.Table("attractors") ?? run.Points;
        var states = run.Study.Model.States;
        IEnumerable<StoredColumn> Statistic(string suffix) =>
            states.Select(state => table.Result($"{state.Name}_{suffix}")!);

        StoredColumn[] head = [table.Columns[0], table.Result("regime")!, table.Result("period")!];
        StoredColumn[] columns = [.. head, .. Statistic("min"), .. Statistic("max"), .. Statistic("mean")];
        var cycleCode = run.Labels.Code("cycle");
        var wholeLines = Array.ConvertAll(grid.Ranges(ofStudy), TwoParameterDiagram.WholeLines);
        foreach (var batch in run.Read(table, columns))
        {
            cancellation.ThrowIfCancellationRequested();
            var points = batch.Columns[0];
            var regimes = batch.Columns[1];
            var periods = batch.Columns[2];
            foreach (var row in Enumerable.Range(0, batch.Count).Where(row => regimes[row] == cycleCode))
            {
                var point = (long)points[row];
                double[] parameters = [.. wholeLines.Select((_, direction) => grid.Parameter(point, direction))];
                bool IsOnWholeLine(int direction) => wholeLines[direction].Contains(parameters[direction]);
                if (grid.Directions == 1 || IsOnWholeLine(0) || IsOnWholeLine(1))
                {
                    var values = batch.Columns.Skip(head.Length).Select(column => column[row]);
                    var ofStates = values.Chunk(states.Length).ToArray();
                    var cycle = new ObservedCycle(parameters, periods[row], ofStates[0], ofStates[1], ofStates[2]);
                    FindingsAt(point).Cycles.Add(cycle);
                }
            }
        }
    }

    private SliceFindings FindingsAt(long point)
    {
        var slice = grid.SliceOf(point);
        if (!slices.TryGetValue(slice, out var findings))
        {
            findings = new SliceFindings();
            slices[slice] = findings;
        }

        return findings;
    }

    private void AddChange(CrossedEdge crossed)
    {
        var (point, along) = crossed.Edge;
        var findings = FindingsAt(point);
        if (findings.ChangesSeen++ % findings.KeepsEvery != 0)
        {
            return;
        }

        var across = grid.Directions == 1 ? 0 : grid.Parameter(point, 1 - along);

        // The count is NaN at a point that failed, which says nothing of a bifurcation.
        var changesStableCount = Math.Abs(crossed.AtStart - crossed.AtEnd) > 0;
        findings.Changes.Add(new OutcomeChange(along, grid.Position(point, along), across, changesStableCount));
        if (findings.Changes.Count == (grid.Directions == 1 ? MostChangesOnLine : MostChangesInPlane))
        {
            findings.Changes = [.. findings.Changes.Where((_, i) => i % 2 == 0)];
            findings.KeepsEvery *= 2;
        }
    }

    private sealed class SliceFindings
    {
        public List<OutcomeChange> Changes { get; set; } = [];

        public List<ObservedCycle> Cycles { get; } = [];

        public long ChangesSeen { get; set; }

        public long KeepsEvery { get; set; } = 1;
    }
}
