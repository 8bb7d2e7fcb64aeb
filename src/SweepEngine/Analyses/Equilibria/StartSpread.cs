namespace SweepEngine.Analyses.Equilibria;

/// <summary>Seeded starts that differ from a point's initial state by factors. Start 0 is that state itself.</summary>
internal sealed class StartSpread
{
    /// <summary>By start and state. Only a state that is not a species gets negative ones.</summary>
    private readonly double[][] factors;
    private readonly bool[] isSpecies;

    /// <param name="isSpecies">For each state.</param>
    /// <param name="count">How many starts there are.</param>
    /// <param name="decades">A factor's logarithm, given its start's number and a seeded number from -1 to 1.</param>
    public StartSpread(bool[] isSpecies, int count, Func<int, double, double> decades)
    {
        this.isSpecies = isSpecies;
        var random = new Random(1);

        // Rounded to single precision, so that the platform's pow cannot change the last bits of a result.
        factors = [.. Enumerable.Range(0, count).Select(start => Array.ConvertAll(isSpecies, species => start == 0 ? 1.0
            : (float)Math.Pow(10, decades(start, 2 * random.NextDouble() - 1)) * (species || random.Next(2) == 0 ? 1 : -1)))];
    }

    /// <summary>A state that begins at 0 is taken to have a size of 1, so no species is absent from any start.</summary>
    public double At(int start, int state, double initial) =>
        factors[start][state] * (initial != 0 || (start == 0 && !isSpecies[state]) ? initial : 1);
}
