using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Backends;

/// <summary>
/// A place where passes run. A run keeps <see cref="Workers"/> threads busy, each with its own runner.
/// </summary>
internal interface IBackend : IDisposable
{
    /// <summary>As given to <c>--backend</c>.</summary>
    string Name { get; }

    /// <summary>The hardware in use, for people.</summary>
    string Description { get; }

    int Workers { get; }

    /// <summary>How many points one worker should take at a time when points are cheap.</summary>
    int BatchSize { get; }

    /// <summary>For a device, the rows that it takes to keep it busy.</summary>
    int Width => 0;

    /// <summary>False for the processor, also where it is reached through OpenCL or plays a GPU.</summary>
    bool IsGpu => false;

    /// <summary>For a device, the processor that checks it and finishes its stragglers. Otherwise null.</summary>
    IBackend? Host => null;

    /// <summary>For the processor, how its workers make way for the threads that serve a device.</summary>
    CoreShare Cores => CoreShare.Unlimited;

    /// <summary>The most rows that one worker's sheets have room for.</summary>
    int RowsThatFit(long valuesPerRow) => int.MaxValue;

    /// <summary>The compiling that every study needs, as jobs that any threads may do side by side.</summary>
    IEnumerable<Action> Preparations => [];

    /// <summary>Says, before any pass runs, that the model's passes are long ones.</summary>
    void ExpectLargeModel()
    {
    }

    /// <summary>Gets a pass ready, on any thread. Otherwise that is done when a runner needs it.</summary>
    void Prepare(Pass pass)
    {
    }

    IPassRunner CreateRunner(int worker, CancellationToken cancellation);
}
