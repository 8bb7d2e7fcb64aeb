using System.Collections.Concurrent;
using SweepEngine.Kernels.Backends;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// Computes a study without storing it, and hands its parts to one reader in order, as fast as that reader takes them.
/// </summary>
internal sealed class BatchStream(RunShape shape, RunOptions options)
{
    public IEnumerable<ResultBatch> Read(CancellationToken cancellation)
    {
        var layout = PartLayout.For(shape.Study, shape.ValuesPerPoint, options.Shard?.Count ?? 1);
        var parts = layout.PartsOf(options.Shard);
        using var choice = new BackendChoice(options);
        choice.Expect(shape.Study, layout.Count(parts));
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var group = new ThreadGroup(reading.Token);
        using var sink = new OrderedSink(shape.Stored(layout.Parts), parts, group.Token);
        var meter = new ProgressMeter(options.Progress, layout.Count(parts), 0);
        var loop = new RunLoop(shape, layout, parts, choice.Backend.Value, sink)
        {
            Progress = meter.Report,
            Joining = choice.Joining,
        };
        var producer = group.Start("run", 1, _ =>
        {
            group.Attempt(() => loop.Run(group.Token));
            sink.Ready.CompleteAdding();
        });
        try
        {
            foreach (var batch in sink.Ready.GetConsumingEnumerable(cancellation))
            {
                yield return batch;
            }

            group.Rethrow();
        }
        finally
        {
            reading.Cancel();
            producer[0].Join();
        }
    }

    private sealed class OrderedSink(StoredTable[] tables, List<int> parts, CancellationToken cancellation)
        : IPartSink, IDisposable
    {
        private readonly Lock gate = new();
        private readonly Dictionary<int, ResultBatch[]> early = [];
        private int next;

        public BlockingCollection<ResultBatch> Ready { get; } = new(boundedCapacity: 1);

        public bool NeedsOrder => true;

        public bool Begin(OpenPart part) => true;

        public void Save(OpenPart part)
        {
        }

        public void Accept(OpenPart part)
        {
            ResultBatch[] batches = [.. tables.Zip(part.Tables, Copy)];
            lock (gate)
            {
                for (early[part.Number] = batches; next < parts.Count && early.Remove(parts[next], out var due); next++)
                {
                    Array.ForEach(due, batch => Ready.Add(batch, cancellation));
                }
            }
        }

        public void Dispose() => Ready.Dispose();

        private static ResultBatch Copy(StoredTable table, TableBuffer rows) => new(
            table.Name,
            table.Columns,
            new ColumnBatch(rows.Count, [.. rows.Columns.Select((_, column) => rows[column].ToArray())]),
            [.. rows.Columns.Select(column => column.Text)]);
    }
}
