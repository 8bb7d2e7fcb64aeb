using SweepEngine.Kernels.Backends;
using SweepEngine.Runs.Devices;

namespace SweepEngine.Runs;

/// <summary>One back end's share in a run. <see cref="PartQueue"/> guards what changes.</summary>
internal sealed class Team(RunShape shape, IBackend backend)
{
    public IBackend Backend => backend;

    public BatchSizer Sizer { get; } = new(backend, shape);

    /// <summary>Checks each batch of a device before it is stored. Null for the processor.</summary>
    public CrossCheck? Check { get; } = backend.Host is { } host ? new(shape.Study, shape.Analysis, backend, host) : null;

    /// <summary>Null for the processor, which interprets a pass until compiling it pays.</summary>
    public Preparation? Preparation { get; } = backend.Host is null ? null : new(shape);

    /// <summary>The batches that its workers hold.</summary>
    public List<Loan> Loans { get; } = [];

    /// <summary>The points that it was the first to finish.</summary>
    public long Computed { get; set; }
}

/// <summary>The points of one batch, rising.</summary>
internal sealed class Loan(List<Slice> slices)
{
    public List<Slice> Slices => slices;

    /// <summary>The slices that hold the points at some rising positions in the batch.</summary>
    public List<Slice> Pick(int[] positions)
    {
        var picked = new List<Slice>();
        var (next, offset) = (0, 0);
        foreach (var (part, range) in slices)
        {
            while (next < positions.Length && positions[next] < offset + range.Count)
            {
                var (first, count) = (positions[next++], 1);
                while (next < positions.Length && positions[next] == first + count && first + count < offset + range.Count)
                {
                    (next, count) = (next + 1, count + 1);
                }

                picked.Add(new Slice(part, new PointRange(range.First + first - offset, count)));
            }

            offset += range.Count;
        }

        return picked;
    }
}
