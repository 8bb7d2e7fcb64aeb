using System.Diagnostics;
using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;

namespace SweepEngine.Explorer.Maps;

/// <summary>
/// Some cells that are computed together. Where a few take far longer than the rest, the rest do not wait.
/// </summary>
internal sealed class MapBatch(MapResults map, ReadOnlyMemory<int> cells) : IHandover
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(0.5);

    private readonly Stopwatch waited = Stopwatch.StartNew();

    public bool IsDue => waited.Elapsed > LongestWait;

    public void Compute(Plan plan, IPassRunner runner)
    {
        var batch = map.Engine.Batch(plan, cells.Span, runner.Results);
        map.Engine.Analysis.Run(batch, runner, this);
    }

    public void Give(int[]? points, ResultRows[] results)
    {
        map.Add(points is null ? cells.Span : Array.ConvertAll(points, point => cells.Span[point]), results);
        if (points is not null)
        {
            map.MarkSlow(cells.Span);
        }

        waited.Restart();
    }
}
