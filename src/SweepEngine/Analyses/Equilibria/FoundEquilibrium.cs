namespace SweepEngine.Analyses.Equilibria;

/// <summary>An equilibrium on the host, for the few places that continuation and seeding look at.</summary>
/// <param name="State">Absent species are exactly 0.</param>
/// <param name="Invaders">
/// A bit for each absent species that can invade. In a model too large to search, it tells only whether any can.
/// </param>
/// <param name="Sign">-1 if stable, 0 if neutral, 1 if unstable.</param>
/// <param name="UnstableCount">The number of unstable directions.</param>
/// <param name="Real">
/// Of the leading eigenvalue: the one furthest right, or for a map the one of largest modulus.
/// </param>
/// <param name="Imaginary">Its magnitude.</param>
/// <param name="IsSaddle">Whether it lies on the border between two basins.</param>
/// <param name="IsSingular">Whether it has a direction that neither grows, decays nor turns.</param>
internal sealed record FoundEquilibrium(
    double[] State,
    long Invaders,
    double Sign,
    int UnstableCount,
    double Real,
    double Imaginary,
    bool IsSaddle,
    bool IsSingular)
{
    /// <summary>One row of the columns of <see cref="EquilibriumKernels.Description"/>.</summary>
    public static FoundEquilibrium At(double[][] columns, int size, int row)
    {
        var state = new double[size];
        for (var i = 0; i < size; i++)
        {
            state[i] = columns[i][row];
        }

        double After(int place) => columns[size + place][row];
        return new FoundEquilibrium(
            state,
            Invaders: (long)After(0),
            Sign: After(1),
            UnstableCount: (int)After(2),
            Real: After(3),
            Imaginary: After(4),
            IsSaddle: After(5) > 0,
            IsSingular: After(6) > 0);
    }
}
