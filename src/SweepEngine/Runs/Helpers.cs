using SweepEngine.Kernels.Backends;

namespace SweepEngine.Runs;

/// <summary>Devices that join a run once it is under way. One that is slow to start, or fails, holds nothing up.</summary>
/// <param name="open">Finds and starts them, one by one.</param>
/// <param name="warn">Told of a device that fails.</param>
internal sealed class Helpers(Func<IEnumerable<IBackend>> open, Action<string>? warn)
{
    /// <summary>Compiling for a card keeps a core busy for seconds, which must be a small part of what is left.</summary>
    private const double LeastSeconds = 5, LeastCoreSeconds = 40;

    /// <summary>A card's thread is far slower than a core's lane, so it wins only on many points.</summary>
    private const int FewestPoints = 2048;

    private static int busy;

    /// <summary>Whether a thread of any run is still inside a driver, which cannot be interrupted.</summary>
    public static bool AreBusy => Volatile.Read(ref busy) > 0;

    /// <summary>They were asked for by name, so they join however short the run is.</summary>
    public bool AtOnce { get; init; }

    /// <param name="first">The team that started the run.</param>
    /// <param name="computed">The points so far.</param>
    /// <param name="remaining">Those that nobody has taken.</param>
    /// <param name="seconds">The time so far, without compiling.</param>
    public bool AreWorthCalling(Team first, long computed, long remaining, double seconds)
    {
        // Until a batch ends, it may be about to.
        var workers = first.Backend.Workers;
        var left = seconds * remaining / Math.Max(computed, (long)workers * first.Sizer.First);
        return AtOnce
            || (seconds >= 1 && remaining >= FewestPoints && left >= Math.Max(LeastSeconds, LeastCoreSeconds / workers));
    }

    /// <summary>Returns at once.</summary>
    /// <param name="run">Stops the devices, and is stopped by one whose results are wrong.</param>
    /// <param name="start">Starts a device's workers in a crew of their own.</param>
    public void Call(Crew run, Func<IBackend, Crew, Thread[]> start) => Detach(run, () =>
    {
        foreach (var device in open())
        {
            Detach(run, () =>
            {
                using var owned = device;
                using var crew = new Crew(run.Token);
                Crew.Join(start(device, crew));
                crew.Rethrow();
            });
            run.Token.ThrowIfCancellationRequested();
        }
    });

    private void Detach(Crew run, Action work)
    {
        Interlocked.Increment(ref busy);
        run.Start("device", 1, _ =>
        {
            try
            {
                work();
            }
            catch (Exception error) when (error is not DeviceException { Fault: DeviceFault.WrongResults })
            {
                // The other workers have its points, and meet for themselves any fault that is not the device's.
                if (!run.Token.IsCancellationRequested)
                {
                    warn?.Invoke($"{error.Message}\nGoing on without it.");
                }
            }
            finally
            {
                Interlocked.Decrement(ref busy);
            }
        });
    }
}
