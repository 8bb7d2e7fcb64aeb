using SweepEngine.Kernels.Backends;

namespace SweepEngine.Runs;

/// <summary>
/// The back end that some options ask for. It is opened when first needed, so a finished run touches no device.
/// </summary>
internal sealed class BackendChoice(RunOptions options) : IDisposable
{
    private const int MostThreads = 4096;

    public Lazy<IBackend> Backend { get; } = Choose(options);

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
        if (Backend.IsValueCreated)
        {
            Backend.Value.Dispose();
        }
    }

    private static Lazy<IBackend> Choose(RunOptions options)
    {
        Check(options);
        return new(() => BackendCatalog.Open(options.Backend, options.Threads ?? AllottedCores(), options.Warn));
    }

    /// <summary>Not every cluster confines a job to its cores, so the process may see more than it was given.</summary>
    private static int AllottedCores()
    {
        static int Allotted(string variable) =>
            int.TryParse(Environment.GetEnvironmentVariable(variable), out var cores) && cores > 0 ? cores : int.MaxValue;
        return Math.Min(Environment.ProcessorCount, Math.Min(Allotted("SLURM_CPUS_PER_TASK"), Allotted("SLURM_CPUS_ON_NODE")));
    }
}
