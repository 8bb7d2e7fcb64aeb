using System.Diagnostics;

namespace SweepEngine.Kernels.Passes;

/// <summary>The wall time during which any thread of the process was compiling. Spans may nest and overlap.</summary>
internal static class CompileClock
{
    private static readonly Lock Gate = new();
    private static readonly Stopwatch Clock = new();
    private static int open;

    /// <summary>Set on a thread that nobody waits for, whose compiling then does not count.</summary>
    [field: ThreadStatic]
    public static bool IsAside { get; set; }

    public static TimeSpan Elapsed
    {
        get
        {
            lock (Gate)
            {
                return Clock.Elapsed;
            }
        }
    }

    /// <summary>Counts until the result is disposed.</summary>
    public static Span Start()
    {
        lock (Gate)
        {
            if (!IsAside && open++ == 0)
            {
                Clock.Start();
            }
        }

        return default;
    }

    internal readonly struct Span : IDisposable
    {
        public void Dispose()
        {
            lock (Gate)
            {
                if (!IsAside && --open == 0)
                {
                    Clock.Stop();
                }
            }
        }
    }
}
