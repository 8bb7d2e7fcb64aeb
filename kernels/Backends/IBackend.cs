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

    /// <summary>For a device, the processor that checks it and finishes its stragglers. Null for the processor itself.</summary>
    IBackend? Host => null;

    /// <summary>The most rows that one worker's sheets have room for.</summary>
    int RowsThatFit(long valuesPerRow) => int.MaxValue;

    IPassRunner CreateRunner(int worker, CancellationToken cancellation);
}
