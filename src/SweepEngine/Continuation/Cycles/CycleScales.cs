using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>For each coordinate of a cycle, what its error is relative to, and how far a step may move it.</summary>
internal sealed class CycleScales
{
    /// <summary>
    /// The longest step moves any coordinate by this fraction of its span on the cycle, and a little more.
    /// </summary>
    private const double StepOfSpan = 0.15;

    /// <summary>What is added for a logarithm, which lets a cycle grow from nothing at a Hopf point.</summary>
    private const double LeastLogStep = 0.1;

    /// <summary>
    /// A species on its way out falls without end in its logarithm. So its steps grow by this much for each factor of e
    /// by which its peak lies below its typical size, until they about halve it.
    /// </summary>
    private const double StepPerRarity = 0.2, LongestRarityStep = 0.7;

    /// <summary>What is added for any other state, as a fraction of its size.</summary>
    private const double StepOfSize = 0.03;

    /// <summary>That size includes this fraction of the typical size, so that a cycle round 0 can grow too.</summary>
    private const double StepSizeFloor = 0.1;

    /// <summary>The error of a logarithm is absolute, but relative to this fraction of a span of hundreds.</summary>
    private const double ErrorOfLogSpan = 0.01;

    /// <summary>
    /// Any other error is relative to the state's size, with this fraction of its typical size added.
    /// </summary>
    private const double ErrorSizeFloor = 1e-3;

    public CycleScales(Face face, Mesh mesh, double[] orbit)
    {
        ErrorSizes = new double[face.Size];
        LongestSteps = new double[face.Size];
        for (var i = 0; i < face.Size; i++)
        {
            var low = orbit[i];
            var high = orbit[i];
            for (var at = i; at < mesh.OrbitLength; at += face.Size)
            {
                low = Math.Min(low, orbit[at]);
                high = Math.Max(high, orbit[at]);
            }

            var span = high - low;
            var typical = face.TypicalSize(i);
            if (face.IsSpecies(i))
            {
                var forRarity = Math.Clamp(StepPerRarity * (Math.Log(typical) - high), 0, LongestRarityStep);
                ErrorSizes[i] = Math.Max(1, ErrorOfLogSpan * span);
                LongestSteps[i] = StepOfSpan * span + (LeastLogStep + forRarity);
            }
            else
            {
                ErrorSizes[i] = Math.Max(-low, high) + ErrorSizeFloor * typical;
                LongestSteps[i] = StepOfSpan * span + StepOfSize * (ErrorSizes[i] + StepSizeFloor * typical);
            }
        }
    }

    public double[] ErrorSizes { get; }

    public double[] LongestSteps { get; }
}
