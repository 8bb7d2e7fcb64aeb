using System.Diagnostics;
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
        var all = rows.ToArray();
        ReadOnlySpan<int> Share(int number) =>
            all.AsSpan((all.Length * number / shares)..(all.Length * (number + 1) / shares));

        var isAside = CompileClock.IsAside;
        using var group = new ThreadGroup(cancellation);
        var others = group.Start("stragglers", shares - 1, number =>
        {
            CompileClock.IsAside = isAside;
            using var core = processor.Cores.Claim();
            using var runner = (HostRunner)processor.CreateRunner(0, group.Token);
            runner.Run(pass, inputs, outputs, Share(1 + number));
        });
        group.Attempt(() =>
        {
            var started = Stopwatch.GetTimestamp();
            own.Run(pass, inputs, outputs, Share(0));
            costs[pass] = Stopwatch.GetElapsedTime(started) / Share(0).Length;
        });
        ThreadGroup.Join(others);
        group.Rethrow();
    }

    public override void Dispose()
    {
        own.Dispose();
        base.Dispose();
    }
}
