using SweepEngine.Kernels.Backends;
using SweepEngine.Runs.Devices;

namespace SweepEngine.Runs;

/// <summary>A back end that takes part in a run. <see cref="PartQueue"/> guards what changes.</summary>
internal sealed class Participant(RunShape shape, IBackend backend)
{
    public IBackend Backend => backend;

    public bool IsDevice => backend.Host is not null;

    public BatchSizer Sizer { get; } = new(backend, shape);

    /// <summary>Checks each batch of a device before it is stored. Null for the processor.</summary>
    public CrossCheck? Check { get; } =
        backend.Host is { } host ? new(shape.Study, shape.Analysis, backend, host) : null;

    /// <summary>The points that its workers hold, or that are on their way from those workers into the parts.</summary>
    public List<Assignment> Assignments { get; } = [];

    /// <summary>The points that it was the first to finish.</summary>
    public long Computed { get; set; }
}
