using SweepEngine.Analyses.Results;
using SweepEngine.Planning;

namespace SweepEngine.Runs;

/// <summary>A computed batch, from one of its points on.</summary>
/// <param name="Batch">All its points.</param>
/// <param name="Tables">All their rows.</param>
/// <param name="Offset">That point's position.</param>
/// <param name="AreLent">Whether the rows fill a part, which may then use their arrays until it is closed.</param>
internal sealed record BatchRows(PointBatch Batch, ResultRows[] Tables, int Offset, bool AreLent);
