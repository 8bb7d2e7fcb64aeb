namespace SweepEngine.Contours.Boundaries;

/// <summary>An equilibrium at one place.</summary>
/// <param name="State">Absent species are exactly 0.</param>
/// <param name="Invaders">A bit for each absent species that can invade.</param>
/// <param name="Unstable">Whether the leading eigenvalue is clearly to the right of 0.</param>
/// <param name="Leading">That eigenvalue.</param>
internal sealed record Equilibrium(double[] State, long Invaders, bool Unstable, System.Numerics.Complex Leading)
{
    /// <summary>Whether no boundary need lie between the two.</summary>
    public bool ActsLike(Equilibrium other) => Invaders == other.Invaders && Unstable == other.Unstable;

    /// <summary>Each state's size, for <see cref="Distance"/>. The floor keeps one that is 0 but for rounding from counting.</summary>
    public double[] Scale(Equilibrium other)
    {
        var floor = 1e-6 * State.Concat(other.State).Max(Math.Abs) + 1e-300;
        return [.. State.Zip(other.State, (a, b) => Math.Max(Math.Abs(a), Math.Abs(b)) + floor)];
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
