using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>
/// The values of a parameter at which every branch gets a vertex, and the part of its range that is followed. They are
/// the lines of an even grid, the checkpoints, and any others that are asked for.
/// </summary>
internal sealed class OutputPoints
{
    /// <summary>
    /// A solution this near an output point is put on it, since Newton's method cannot tell them apart.
    /// </summary>
    public const double SnapDistance = 2e-12;

    /// <summary>A branch that is followed a second time is recognised within a sixteenth of the range.</summary>
    private const int CheckpointCount = 16;

    /// <summary>√2 - 1, which keeps the checkpoints off all round values.</summary>
    private const double CheckpointOffset = 0.4142135623;

    /// <summary>
    /// Where branches are compared. Different branches often cross at round values, but hardly at these, so two that
    /// meet at a checkpoint are the same.
    /// </summary>
    public static readonly double[] Checkpoints =
        [.. Enumerable.Range(0, CheckpointCount).Select(i => (i + CheckpointOffset) / CheckpointCount)];

    /// <summary>Every third checkpoint, for searches that cost too much to be made at all of them.</summary>
    public static readonly double[] SparseCheckpoints = [.. Checkpoints.Where((_, i) => i % 3 == 0)];

    private readonly long gridSteps;
    private readonly long stepsPerOutput;
    private readonly long stepsPerStudyValue;
    private readonly double[] others;

    /// <param name="range">The range.</param>
    /// <param name="gridSteps">The steps of the grid: the range's own, or a multiple.</param>
    /// <param name="mostLines">With more steps than this, only every few of the lines are output points.</param>
    /// <param name="others">More values.</param>
    public OutputPoints(SweptRange range, long gridSteps, long mostLines, IEnumerable<double> others)
    {
        this.gridSteps = gridSteps;
        this.others = [.. others.Concat(Checkpoints).Distinct().Order()];
        stepsPerOutput = (gridSteps - 1) / mostLines + 1;
        stepsPerStudyValue = gridSteps / range.Steps;
    }

    /// <summary>The least value that is followed.</summary>
    public double Low { get; init; }

    /// <summary>The greatest.</summary>
    public double High { get; init; } = 1;

    public static bool IsCheckpoint(double value) => Array.BinarySearch(Checkpoints, value) >= 0;

    public bool IsInRange(double value) => value >= Low && value <= High;

    public bool IsGridLine(double value) => NearestLine(value) == value;

    /// <summary>Whether a value is one of the grid's lines that are output points.</summary>
    public bool IsOutputLine(double value) => IsLineAtEvery(value, stepsPerOutput);

    /// <summary>Whether a value is one at which the study has points.</summary>
    public bool IsStudyValue(double value) => IsLineAtEvery(value, stepsPerStudyValue);

    /// <summary>The line of the grid or other output point within <see cref="SnapDistance"/> of a value.</summary>
    public double? Near(double value)
    {
        var line = NearestLine(value);
        if (Math.Abs(line - value) <= SnapDistance)
        {
            return line;
        }

        var next = FirstOtherFrom(value - SnapDistance);
        return next < others.Length && others[next] <= value + SnapDistance ? others[next] : null;
    }

    /// <summary>Those that lie between two values and clear of both, in no order.</summary>
    public IEnumerable<double> Between(double a, double b)
    {
        var low = Math.Min(a, b) + SnapDistance;
        var high = Math.Max(a, b) - SnapDistance;
        var firstLine = (long)Math.Ceiling(low * gridSteps / stepsPerOutput) * stepsPerOutput;
        for (var line = firstLine; (double)line / gridSteps < high; line += stepsPerOutput)
        {
            yield return (double)line / gridSteps;
        }

        for (var i = FirstOtherFrom(low); i < others.Length && others[i] < high; i++)
        {
            if (!IsOutputLine(others[i]))
            {
                yield return others[i];
            }
        }
    }

    private double NearestLine(double value) => Math.Round(value * gridSteps) / gridSteps;

    private bool IsLineAtEvery(double value, long steps) =>
        IsGridLine(value) && (long)Math.Round(value * gridSteps) % steps == 0;

    private int FirstOtherFrom(double value)
    {
        var place = Array.BinarySearch(others, value);
        return place >= 0 ? place : ~place;
    }
}
