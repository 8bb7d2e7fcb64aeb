using System.Diagnostics;
using System.Runtime.ExceptionServices;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Cpu;

/// <summary>
/// Shares the rows of each long loop among all cores. It finishes a device's stragglers, which are too few for the
/// device and may each take millions of steps.
/// </summary>
internal sealed class AllCoresRunner(IBackend processor, CancellationToken cancellation) : HostRunner
{
    /// <summary>Two vectors. A core takes as long for fewer rows.</summary>
    private const int FewestRows = 16;

    /// <summary>Passes are compiled on these threads, by recursion over expressions that may be deep.</summary>
    private const int StackBytes = 64 << 20;

    /// <summary>Starting a thread takes about a tenth of this.</summary>
    private static readonly TimeSpan WorthAThread = TimeSpan.FromMilliseconds(0.5);

    private readonly HostRunner own = (HostRunner)processor.CreateRunner(0, cancellation);

    /// <summary>The processor time that a row of each loop took when it last ran.</summary>
    private readonly Dictionary<Pass, TimeSpan> costs = [];

    public override void Run(Pass pass, double[][] inputs, double[][] outputs, ReadOnlySpan<int> rows)
    {
        using var claim = processor.Cores.Claim();
        if (pass.Repeats == 0 || rows.IsEmpty)
        {
            own.Run(pass, inputs, outputs, rows);
            return;
        }

        var worthwhile = costs.TryGetValue(pass, out var cost) ? cost * rows.Length / WorthAThread : double.MaxValue;
        var shares = (int)Math.Clamp(Math.Min(worthwhile, rows.Length / FewestRows), 1, processor.Workers);
        var others = new Share[shares - 1];
        for (var number = 1; number < shares; number++)
        {
            var part = rows[(rows.Length * number / shares)..(rows.Length * (number + 1) / shares)].ToArray();
            others[number - 1] = new Share(() => RunOnNewRunner(pass, inputs, outputs, part));
        }

        try
        {
            var started = Stopwatch.GetTimestamp();
            own.Run(pass, inputs, outputs, rows[..(rows.Length / shares)]);
            costs[pass] = Stopwatch.GetElapsedTime(started) / (rows.Length / shares);
        }
        finally
        {
            Array.ForEach(others, share => share.Join());
        }

        Array.ForEach(others, share => share.Rethrow());
    }

    public override void Dispose()
    {
        own.Dispose();
        base.Dispose();
    }

    private void RunOnNewRunner(Pass pass, double[][] inputs, double[][] outputs, int[] rows)
    {
        using var claim = processor.Cores.Claim();
        using var runner = (HostRunner)processor.CreateRunner(0, cancellation);
        runner.Run(pass, inputs, outputs, rows);
    }

    private sealed class Share
    {
        private readonly Thread thread;
        private ExceptionDispatchInfo? fault;

        public Share(Action work)
        {
            var isAside = CompileClock.IsAside;
            thread = new Thread(() => Attempt(work, isAside), StackBytes) { Name = "stragglers", IsBackground = true };
            thread.Start();
        }

        public void Join() => thread.Join();

        public void Rethrow() => fault?.Throw();

        private void Attempt(Action work, bool isAside)
        {
            CompileClock.IsAside = isAside;
            try
            {
                work();
            }
            catch (Exception error)
            {
                fault = ExceptionDispatchInfo.Capture(error);
            }
        }
    }
}
