using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Choice;

namespace SweepEngine.Runs;

/// <summary>
/// The back ends that some options ask for. They are opened when first needed, so a finished run touches no device.
/// </summary>
internal sealed class BackendChoice : IDisposable
{
    private const int MostThreads = 4096;

    private readonly Lazy<Lineup> lineup;
    private readonly Action<string>? warn;

    public BackendChoice(RunOptions options)
        : this(() => Lineups.Choose(options.Backend, options.Threads ?? AllottedCores(), options.Warn), options.Warn) =>
        Check(options);

    public BackendChoice(Func<Lineup> choose, Action<string>? warn = null)
    {
        (lineup, this.warn) = (new(choose), warn);
        Backend = new(() => lineup.Value.First);
    }

    /// <summary>The one that a run starts with. Under <c>auto</c> it is the processor.</summary>
    public Lazy<IBackend> Backend { get; }

    /// <summary>Those that may join it.</summary>
    public Helpers? Helpers => lineup.Value is { Others: { } others, First: var first }
        ? new Helpers(others, warn) { AtOnce = first.Host is not null }
        : null;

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
        if (lineup.IsValueCreated)
        {
            lineup.Value.First.Dispose();
        }
    }

    /// <summary>Not every cluster confines a job to its cores, so the process may see more than it was given.</summary>
    private static int AllottedCores()
    {
        static int Allotted(string variable) =>
            int.TryParse(Environment.GetEnvironmentVariable(variable), out var cores) && cores > 0 ? cores : int.MaxValue;
        return Math.Min(Environment.ProcessorCount, Math.Min(Allotted("SLURM_CPUS_PER_TASK"), Allotted("SLURM_CPUS_ON_NODE")));
    }
}
