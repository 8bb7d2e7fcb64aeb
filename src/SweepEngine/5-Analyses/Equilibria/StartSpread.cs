using SweepEngine.Kernels.Passes;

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
        factors = LoopVariables.Each(count, _ => Array.ConvertAll(isSpecies, _ => 1.0));
        for (var state = 0; state < isSpecies.Length; state++)
        {
            // A Latin hypercube: even a few starts cover each state's whole range.
            var places = LoopVariables.Each(count - 1, slice => 2 * (slice + random.NextDouble()) / (count - 1) - 1);
            random.Shuffle(places);
            for (var start = 1; start < count; start++)
            {
                // Rounded to single precision, so that the platform's pow cannot change the last bits of a result.
                var size = (float)Math.Pow(10, decades(start, places[start - 1]));
                factors[start][state] = isSpecies[state] || random.Next(2) == 0 ? size : -size;
            }
        }
    }

    /// <summary>A state that begins at 0 is taken to have a size of 1, so no species is absent from any start.</summary>
    public double At(int start, int state, double initial) =>
        factors[start][state] * (initial != 0 || (start == 0 && !isSpecies[state]) ? initial : 1);
}
