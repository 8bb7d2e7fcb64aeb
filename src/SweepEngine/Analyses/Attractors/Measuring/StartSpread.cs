using SweepEngine.Kernels.Passes;

namespace SweepEngine.Analyses.Attractors.Measuring;

/// <summary>
/// Seeded factors by which further starts differ from a point's initial state. Start 0 is that state itself.
/// </summary>
internal static class StartSpread
{
    /// <summary>Further starts lie within this many powers of ten of the initial state.</summary>
    private const double Decades = 1.5;

    /// <summary>By state and start. Only a state that is not a species gets negative ones.</summary>
    public static double[][] Factors(bool[] isSpecies, int count)
    {
        var random = new Random(1);
        return Array.ConvertAll(isSpecies, keepsSign =>
        {
            // A Latin hypercube: even a few starts cover each state's whole range.
            var strata = count - 1;
            var places = LoopVariables.Each(strata, stratum => 2 * (stratum + random.NextDouble()) / strata - 1);
            random.Shuffle(places);

            // Rounded to single precision, so that the platform's pow cannot change the last bits of a result.
            var sizes = places.Select(place => (double)(float)Math.Pow(10, Decades * place));
            return (double[])[1, .. sizes.Select(size => keepsSign || random.Next(2) == 0 ? size : -size)];
        });
    }
}
