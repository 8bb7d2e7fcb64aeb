using SweepEngine.Kernels.Backends;

namespace SweepEngine.Runs.Devices;

/// <summary>Devices that join a run that is under way. One that is slow to start, or fails, holds nothing up.</summary>
/// <param name="open">Finds and starts them, one by one.</param>
/// <param name="warn">Told of a device that fails.</param>
internal sealed class JoiningDevices(Func<IEnumerable<IBackend>> open, Action<string>? warn)
{
    /// <summary>A card's thread is far slower than a core's lane, so a card wins only on many orbits.</summary>
    public const int FewestOrbits = 2048;

    /// <summary>A driver takes about a second to start, so no shorter run can gain from it.</summary>
    private const double LeastSeconds = 1.5;

    /// <summary>Compiling a study's kernels for the first time can take this much from the cores.</summary>
    private const double LeastCoreSeconds = 16;

    /// <summary>With this much work left, a card that has all cores compile for it still ends the run sooner.</summary>
    private const double CoreSecondsWorthCompiling = 3 * LeastCoreSeconds;

    /// <summary>The pace is measured over at least this long.</summary>
    private const double SecondsToJudge = 0.1;

    /// <summary>Until the first batch ends the time may be going into start-up, but not for longer than this.</summary>
    private const double LongestStartUp = 0.5;

    private double? startUp;

    /// <summary>They were asked for by name, so they join however short the run is.</summary>
    public bool AtOnce { get; init; }

    /// <summary>Whether enough work is left to pay for starting a card. Ask often, so that none starts late.</summary>
    public bool AreWorthCalling(RunPace pace)
    {
        var isLong = SecondsLeft(pace) >= Math.Max(LeastSeconds, LeastCoreSeconds / pace.Cores);
        return AtOnce || (isLong && pace.Remaining >= FewestOrbits);
    }

    /// <summary>
    /// How many cores may compile for a card that has just started. If the cores would end the run before its kernels
    /// were ready, they keep nearly all of their time.
    /// </summary>
    public int CoresToCompile(RunPace pace) => AtOnce || SecondsLeft(pace) * pace.Cores >= CoreSecondsWorthCompiling
        ? pace.Cores
        : Math.Max(1, pace.Cores / 16);

    /// <summary>Returns at once.</summary>
    /// <param name="run">Stops the devices, and is stopped by one whose results are wrong.</param>
    /// <param name="start">Starts a device's workers in a group of their own.</param>
    public void Call(ThreadGroup run, Func<IBackend, ThreadGroup, Thread[]> start) => Detach(run, () =>
    {
        foreach (var device in open())
        {
            Detach(run, () =>
            {
                using var owned = device;
                using var threads = new ThreadGroup(run.Token);
                ThreadGroup.Join(start(device, threads));
                threads.Rethrow();
            });
            run.Token.ThrowIfCancellationRequested();
        }
    });

    private double SecondsLeft(RunPace pace)
    {
        if (pace.Computed > 0 || pace.Seconds >= LongestStartUp)
        {
            startUp ??= Math.Min(pace.Seconds, LongestStartUp);
        }

        // Points count once they are handed out, which flatters the cores, so no card is called on a false alarm.
        var measured = pace.Seconds - (startUp ?? pace.Seconds);
        return Math.Max(
            pace.Remaining * pace.LeastSecondsPerPoint / pace.Cores,
            measured < SecondsToJudge ? 0 : measured * pace.Remaining / Math.Max(1, pace.HandedOut));
    }

    private void Detach(ThreadGroup run, Action work)
    {
        var busy = Drivers.Enter();
        run.Start("device", 1, _ =>
        {
            try
            {
                work();
            }
            catch (Exception error) when (error is not DeviceException { Fault: DeviceFault.WrongResults })
            {
                // The other workers get its points, and meet for themselves any fault that is not the device's.
                if (!run.Token.IsCancellationRequested)
                {
                    warn?.Invoke($"{error.Message}\nGoing on without it.");
                }
            }
            finally
            {
                busy.Dispose();
            }
        });
    }
}

/// <summary>How far the processor has got with a run.</summary>
/// <param name="Cores">Its workers.</param>
/// <param name="Seconds">The time so far, without compiling.</param>
/// <param name="Computed">The points that it has finished.</param>
/// <param name="HandedOut">Those, and the points that it is at work on.</param>
/// <param name="Remaining">Those that nobody has taken.</param>
/// <param name="LeastSecondsPerPoint">What a core needs for a point of this analysis, even of a small model.</param>
internal sealed record RunPace(
    int Cores, double Seconds, long Computed, long HandedOut, long Remaining, double LeastSecondsPerPoint);
