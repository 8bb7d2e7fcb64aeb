using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Runs.Devices;

namespace SweepEngine.Runs;

/// <summary>One thread of a team: it takes batches, computes them, and puts their rows into the open parts.</summary>
/// <param name="shape">The study.</param>
/// <param name="team">Whose thread it is.</param>
/// <param name="queue">Where batches come from.</param>
/// <param name="outbox">Takes each part that this worker makes whole.</param>
/// <param name="longestBatch">After this long without a finished point, a batch that was a gamble is dropped.</param>
internal sealed class Worker(RunShape shape, Team team, PartQueue queue, Outbox outbox, TimeSpan longestBatch)
{
    /// <summary>The parts that are written straight from the last batch's arrays.</summary>
    private readonly List<OpenPart> borrowers = [];
    private PointBatch? spent;

    /// <summary>Works until it is cancelled or fails.</summary>
    public void Run(int number, CancellationToken cancellation)
    {
        using var waking = cancellation.Register(queue.Wake);
        while (true)
        {
            // A batch that is dropped spends its runner.
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            using var runner = team.Backend.CreateRunner(number, limit.Token);
            team.Preparation?.Share(runner, cancellation);
            while (!limit.IsCancellationRequested && Compute(Take(cancellation), runner, limit, cancellation))
            {
                // Batch after batch.
            }

            cancellation.ThrowIfCancellationRequested();
        }
    }

    private Loan Take(CancellationToken cancellation)
    {
        borrowers.ForEach(part => outbox.AwaitWritten(part, cancellation));
        borrowers.Clear();
        return queue.Take(team, cancellation);
    }

    /// <summary>False if the batch was dropped, to be taken again in smaller pieces.</summary>
    private bool Compute(Loan loan, IPassRunner runner, CancellationTokenSource limit, CancellationToken cancellation)
    {
        Action<BatchSizer> lesson = _ => { };
        var (clock, mayGoOn) = (new WorkClock(), true);
        DeviceException? shortage = null;
        try
        {
            runner.Results.Recycle();
            var batch = spent = PointRange.Batch(shape.Study.Plan, loan.Slices.ConvertAll(slice => slice.Range), spent);
            using var sample = team.Check?.Begin(batch, cancellation);
            var handover = new Handover(this, loan, batch, sample, limit, team.Sizer.IsGamble(batch.Count) ? longestBatch : null);
            if (shape.Analysis is IGradualAnalysis gradual)
            {
                gradual.Run(batch, runner, handover);
            }
            else
            {
                handover.Give(null, shape.Analysis.Run(batch, runner));
            }

            limit.CancelAfter(Timeout.InfiniteTimeSpan);

            // Another thread may have been compiling while this one worked.
            var seconds = Math.Max(clock.Working, clock.Elapsed / 4);
            lesson = sizer => sizer.Record(batch.Count, seconds);
            return handover.Given == batch.Count
                ? true
                : throw new InvalidOperationException($"The analysis gave {handover.Given} of {batch.Count} points.");
        }
        catch (OperationCanceledException) when (limit.IsCancellationRequested)
        {
            lesson = sizer => sizer.StartAgain();
        }
        catch (DeviceException error) when (error.Fault == DeviceFault.OutOfMemory)
        {
            shortage = error;
            lesson = sizer => mayGoOn = sizer.Shrink(spent!.Count);
        }
        finally
        {
            queue.Return(team, loan, lesson);
        }

        return mayGoOn ? false : throw shortage!;
    }

    /// <summary>A whole part is passed on at once, so that its tables can serve the later parts of a large batch.</summary>
    private void Store(List<Slice> slices, PointBatch batch, ResultRows[] results)
    {
        var (offset, fresh) = (0, 0);
        foreach (var (part, range) in slices)
        {
            bool madeWhole;
            lock (part.Gate)
            {
                // A core's batch is in its cache, and soon copied. A device's is not, and its other worker keeps it busy.
                var lends = team.Backend.Host is not null && range == part.Range && part.Finished.Count == 0;
                var added = part.Add(range, new BatchRows(batch, results, offset, lends), team.Backend.Name);
                if (lends)
                {
                    borrowers.Add(part);
                }

                (offset, fresh, madeWhole) = (offset + range.Count, fresh + added, added > 0 && part.IsWhole);
            }

            if (madeWhole)
            {
                queue.Credit(team, fresh);
                fresh = 0;
                outbox.Deliver(part);
            }
        }

        if (fresh > 0)
        {
            queue.Credit(team, fresh);
        }
    }

    private sealed class Handover : IHandover
    {
        private readonly Worker worker;
        private readonly Loan loan;
        private readonly PointBatch batch;
        private readonly CrossCheck.Sample? sample;
        private readonly Action allowMore;
        private readonly WorkClock clock = new();
        private double due;

        public Handover(
            Worker worker, Loan loan, PointBatch batch, CrossCheck.Sample? sample, CancellationTokenSource limit,
            TimeSpan? allowed)
        {
            (this.worker, this.loan, this.batch, this.sample) = (worker, loan, batch, sample);
            allowMore = () => limit.CancelAfter(allowed ?? Timeout.InfiniteTimeSpan);
            Wait();
        }

        public int Given { get; private set; }

        public bool IsDue => clock.Working >= due;

        public void Give(int[]? points, ResultRows[] results)
        {
            var isAll = points is null || points.Length == batch.Count;
            if (isAll || points!.Length > 0)
            {
                var piece = isAll ? batch : batch.Pick(points!);
                sample?.Verify(isAll ? null : points, piece, results);
                worker.Store(isAll ? loan.Slices : loan.Pick(points!), piece, results);
                Given += piece.Count;
                Wait();
            }
        }

        /// <summary>Finishing a few points leaves lanes idle, and most of a card, so it is done ever less often.</summary>
        private void Wait()
        {
            due = clock.Working + (sample is null ? Math.Clamp(clock.Working / 2, 1, 10) : Math.Clamp(clock.Working, 20, 60));
            allowMore();
        }
    }
}
