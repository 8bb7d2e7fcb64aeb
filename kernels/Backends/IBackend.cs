using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Backends;

/// <summary>A place where passes run. A run keeps <see cref="Workers"/> threads busy, each with a runner of its own.</summary>
internal interface IBackend : IDisposable
{
    /// <summary>As given to <c>--backend</c>.</summary>
    string Name { get; }

    /// <summary>The hardware in use, for people.</summary>
    string Description { get; }

    int Workers { get; }

    /// <summary>How many points one worker should take at a time when points are cheap.</summary>
    int BatchSize { get; }

    IPassRunner CreateRunner(int worker, CancellationToken cancellation);
}
