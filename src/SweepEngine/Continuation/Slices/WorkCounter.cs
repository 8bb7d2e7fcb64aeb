namespace SweepEngine.Continuation.Slices;

/// <summary>
/// Counts work in rough microseconds, estimated from the sizes of what is solved. Limits on work go by this count,
/// because a clock would make the results depend on the machine.
/// </summary>
internal sealed class WorkCounter(CancellationToken cancellation)
{
    public const double Second = 1e6;

    /// <summary>The cost of one operation of the model's functions, once they are compiled.</summary>
    public const double Operation = 1e-3;

    public double Spent { get; private set; }

    /// <exception cref="OperationCanceledException">The work was cancelled.</exception>
    public void Spend(double microseconds)
    {
        cancellation.ThrowIfCancellationRequested();
        Spent += microseconds;
    }
}
