namespace SweepEngine.Continuation.Slices;

/// <summary>
/// Counts work in rough microseconds, worked out from the sizes of what is solved. A clock would make the results depend
/// on the machine.
/// </summary>
internal sealed class Effort(CancellationToken cancellation)
{
    public const double Second = 1e6;

    public double Spent { get; private set; }

    public void Spend(double microseconds)
    {
        cancellation.ThrowIfCancellationRequested();
        Spent += microseconds;
    }
}
