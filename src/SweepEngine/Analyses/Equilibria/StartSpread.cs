namespace SweepEngine.Analyses.Equilibria;

/// <summary>Seeded starts around a point's initial state: species by factors, other states by offsets of either sign.</summary>
internal sealed class StartSpread
{
    /// <summary>By start and state: a species' factor, or another state's offset in units of its initial size.</summary>
    private readonly double[][] spread;
    private readonly bool[] isSpecies;

    /// <param name="isSpecies">For each state.</param>
    /// <param name="count">How many starts there are.</param>
    /// <param name="decades">Given a start's number, a state's, and a seeded number from -1 to 1, how far out that state starts.</param>
    public StartSpread(bool[] isSpecies, int count, Func<int, int, double, double> decades)
    {
        this.isSpecies = isSpecies;
        var random = new Random(1);
        spread = [.. Enumerable.Range(0, count).Select(start => isSpecies.Select((species, state) =>
        {
            var reach = decades(start, state, 2 * random.NextDouble() - 1);

            // Rounded, so that the platform's pow cannot change the last bits of a result.
            return (double)(float)(species ? Math.Pow(10, reach) : Math.Sign(reach) * (Math.Pow(10, Math.Abs(reach)) - 1));
        }).ToArray())];
    }

    public int Count => spread.Length;

    /// <summary>A state that begins at 0 is taken to have a size of 1.</summary>
    public double At(int start, int state, double initial)
    {
        var size = initial == 0 ? 1 : Math.Abs(initial);
        return (isSpecies[state] ? 0 : initial) + size * spread[start][state];
    }
}
