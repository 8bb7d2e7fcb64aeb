namespace SweepEngine.Contours.Boundaries;

/// <summary>An equilibrium at one place.</summary>
/// <param name="State">Absent species are exactly 0.</param>
/// <param name="Invaders">A bit for each absent species that can invade.</param>
/// <param name="Unstable">Whether the leading eigenvalue is clearly to the right of 0.</param>
/// <param name="Growth">Its real part.</param>
/// <param name="Frequency">Its imaginary part.</param>
internal sealed record Equilibrium(double[] State, long Invaders, bool Unstable, double Growth, double Frequency)
{
    /// <summary>Whether no boundary need lie between the two.</summary>
    public bool ActsLike(Equilibrium other) => Invaders == other.Invaders && Unstable == other.Unstable;

    public bool HasTheSpeciesOf(Equilibrium other) => State.Zip(other.State, (a, b) => a == 0 == (b == 0)).All(same => same);

    /// <summary>
    /// Each state's size, for <see cref="Distance"/>. The floor keeps one that is 0 but for rounding from counting.
    /// </summary>
    public double[] Scale(Equilibrium other)
    {
        var (scale, largest) = (new double[State.Length], 1e-290);
        for (var i = 0; i < scale.Length; i++)
        {
            largest = Math.Max(largest, scale[i] = Math.Max(Math.Abs(State[i]), Math.Abs(other.State[i])));
        }

        for (var i = 0; i < scale.Length; i++)
        {
            scale[i] += 1e-6 * largest;
        }

        return scale;
    }

    public double Distance(Equilibrium other, double[] scale)
    {
        var distance = 0.0;
        for (var i = 0; i < State.Length; i++)
        {
            distance = Math.Max(distance, Math.Abs(State[i] - other.State[i]) / scale[i]);
        }

        return distance;
    }
}
