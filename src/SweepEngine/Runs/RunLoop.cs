using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Passes;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// Computes parts. Each back end's workers take batches and gather their rows; other threads pass whole parts to the
/// sink, so that no worker waits for the disk; and the caller's thread saves unfinished parts and calls for help.
/// </summary>
internal sealed class RunLoop(RunShape shape, PartLayout layout, IReadOnlyList<int> parts, IBackend backend, IPartSink sink)
{
    /// <summary>Devices that may join in. The run neither waits for them nor fails with them.</summary>
    public Helpers? Helpers { get; init; }

    /// <summary>Told how many of the parts' points are done, and how many of those were computed now.</summary>
    public Action<long, long>? Progress { get; init; }

    /// <summary>How long a finished point may go without being saved.</summary>
    public TimeSpan SaveEvery { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>
    /// A batch that was sized on cheap points can run into dear ones. After this long it is dropped and taken again in
    /// small pieces, so that saving goes on.
    /// </summary>
    public TimeSpan LongestBatch { get; init; } = TimeSpan.FromSeconds(45);

    /// <summary>The seconds that the run waited for the sink: while it held workers up, and after the last point.</summary>
    public double Writing { get; private set; }

    /// <summary>Returns the back ends that took part.</summary>
    public Team[] Run(CancellationToken cancellation)
    {
        var clock = new WorkClock();
        var queue = new PartQueue(shape, layout, parts, sink) { Progress = Progress };
        using var crew = new Crew(cancellation);
        using var outbox = new Outbox(queue, crew.Token);
        Thread[] Start(Team team, Crew threads) => threads.Start("compute", team.Backend.Workers, number =>
        {
            CompileClock.IsAside = team.Backend != backend;
            new Worker(shape, team, queue, outbox, LongestBatch).Run(number, threads.Token);
        });

        var first = queue.Join(new Team(shape, backend));
        var workers = Start(first, crew);

        // At least two, so that one can encode while the other waits for the disk.
        var writers = crew.Start("write", 2 + backend.Workers / 4, _ => Write(outbox, queue));
        crew.Attempt(() =>
        {
            for (var helpers = Helpers; !queue.Ended.Task.Wait(Pause(helpers), crew.Token);)
            {
                Save(queue, SaveEvery);
                if (helpers is not null && helpers.AreWorthCalling(first, queue.Computed, queue.Remaining, clock.Working))
                {
                    helpers.Call(crew, (device, threads) => Start(queue.Join(new Team(shape, device)), threads));
                    helpers = null;
                }
            }
        });
        crew.Stop();

        // Parts are still open only if the run was cut short. The process may not last until a compiling worker notices.
        crew.Attempt(() => Save(queue, TimeSpan.Zero));
        Crew.Join(workers);
        outbox.Complete();
        Crew.Join(writers);
        crew.Attempt(() => Save(queue, TimeSpan.Zero));
        foreach (var part in queue.Open().Where(IsWhole))
        {
            crew.Attempt(() => Accept(part));
        }

        crew.Rethrow();
        Writing = outbox.Delay(backend.Workers);
        return queue.Teams();
    }

    private static bool IsWhole(OpenPart part)
    {
        lock (part.Gate)
        {
            return part.IsWhole;
        }
    }

    private TimeSpan Pause(Helpers? waiting) => waiting switch
    {
        null => SaveEvery / 4,
        { AtOnce: true } => TimeSpan.Zero,
        _ => TimeSpan.FromSeconds(0.5),
    };

    private void Save(PartQueue queue, TimeSpan age)
    {
        foreach (var part in queue.Open())
        {
            lock (part.Gate)
            {
                if (!part.IsWhole && Environment.TickCount64 - part.UnsavedSince >= age.TotalMilliseconds)
                {
                    sink.Save(part);
                    part.UnsavedSince = null;
                }
            }
        }
    }

    private void Write(Outbox outbox, PartQueue queue)
    {
        foreach (var part in outbox.Parts)
        {
            Accept(part);
            queue.Close(part);
        }
    }

    private void Accept(OpenPart part)
    {
        part.Sort();
        sink.Accept(part);
    }
}
