using System.Collections.Concurrent;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Choice;
using SweepEngine.Runs.Devices;
using SweepEngine.Studies;

namespace SweepEngine.Runs;

/// <summary>
/// The back ends that some options ask for. They are opened when first needed, so a finished run touches no device.
/// </summary>
internal sealed class BackendChoice : IDisposable
{
    /// <summary>
    /// Set to 1, it keeps even a small study on the device that was named, as a test of that device needs.
    /// </summary>
    public const string AlwaysVariable = "SWEEP_ALWAYS_ON_DEVICE";

    private const int MostThreads = 4096;

    /// <summary>
    /// Beyond this many states, compiling a study's kernels takes any driver longer than a few points do.
    /// </summary>
    private const int MostStatesOfAQuickKernel = 6;

    /// <summary>A large model runs as a tape, whose waits for memory only many rows hide.</summary>
    private const int FewestOrbitsOfALargeModel = 1 << 14;

    private readonly Lazy<BackendSet> backends;
    private readonly Action<string> warn;
    private Lazy<bool> isTooSmall = new(() => false);

    public BackendChoice(RunOptions options)
        : this(warn => BackendSets.Choose(options.Backend, options.Threads ?? AllottedCores(), warn), options.Warn)
    {
        Check(options);
    }

    public BackendChoice(Func<BackendSet> choose, Action<string>? warn = null)
        : this(_ => choose(), warn)
    {
    }

    private BackendChoice(Func<Action<string>, BackendSet> choose, Action<string>? listener)
    {
        warn = warning =>
        {
            Warnings.Enqueue(warning);
            listener?.Invoke(warning);
        };
        backends = new(() => choose(warn));
        Backend = new(() => isTooSmall.Value ? backends.Value.First.Host! : backends.Value.First);
    }

    /// <summary>Those that have been given so far, such as of a device that failed.</summary>
    public ConcurrentQueue<string> Warnings { get; } = [];

    /// <summary>The one that a run starts with. Under <c>auto</c> it is the processor.</summary>
    public Lazy<IBackend> Backend { get; }

    /// <summary>Those that may join it.</summary>
    public JoiningDevices? Joining => backends.Value is { Others: { } others, First: var first } && !isTooSmall.Value
        ? new JoiningDevices(others, warn) { AtOnce = first.Host is not null }
        : null;

    /// <summary>
    /// Says what is to be computed, so that a study too small for the named device goes to the processor.
    /// </summary>
    public void Expect(StudyDefinition study, long points)
    {
        if (!Backend.IsValueCreated)
        {
            isTooSmall = new(() => IsTooSmall(study, points));
        }
    }

    /// <exception cref="InputException">The options name no back end, or an impossible number of threads.</exception>
    public static void Check(RunOptions options)
    {
        if (!BackendCatalog.Names.Contains(options.Backend))
        {
            var names = string.Join(", ", BackendCatalog.Names);
            throw new InputException($"There is no back end '{options.Backend}'. Choose one of {names}.");
        }

        if (options.Threads is < 1 or > MostThreads)
        {
            throw new InputException($"The number of threads must be from 1 to {MostThreads}, not {options.Threads}.");
        }
    }

    /// <summary>The processor with the threads that these options allow, whichever back end they name.</summary>
    public static BackendChoice Cpu(RunOptions options) =>
        new(new RunOptions { Backend = BackendCatalog.Cpu, Threads = options.Threads });

    public void Dispose()
    {
        if (backends.IsValueCreated)
        {
            backends.Value.First.Dispose();
        }
    }

    /// <summary>Not every cluster confines a job to its cores, so a process may see more than it was given.</summary>
    private static int AllottedCores()
    {
        static int Allotted(string variable) =>
            int.TryParse(Environment.GetEnvironmentVariable(variable), out var cores) && cores > 0
                ? cores
                : int.MaxValue;
        var allotted = Math.Min(Allotted("SLURM_CPUS_PER_TASK"), Allotted("SLURM_CPUS_ON_NODE"));
        return Math.Min(Environment.ProcessorCount, allotted);
    }

    /// <summary>Warns if it is.</summary>
    private bool IsTooSmall(StudyDefinition study, long points)
    {
        var device = backends.Value.First;
        var isSlowForFew = device.IsGpu
            || (device.Name == BackendCatalog.OpenCL && study.Model.States.Length > MostStatesOfAQuickKernel);
        var isLarge = study.Model.States.Length > Preparation.MostStates;
        if (!isSlowForFew
            || (double)points * study.Starts >= (isLarge ? FewestOrbitsOfALargeModel : JoiningDevices.FewestOrbits)
            || Environment.GetEnvironmentVariable(AlwaysVariable) is "1")
        {
            return false;
        }

        warn(
            $"With {Amounts.Count(points, "point")} to compute, this study is too small for {device.Description}, "
            + $"so the processor takes it, which is faster. {AlwaysVariable}=1 keeps it on the device.");
        return true;
    }
}
