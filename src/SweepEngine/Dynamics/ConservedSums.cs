using SweepEngine.Kernels.Equilibria;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Dynamics;

/// <summary>
/// Finds the weighted sums of states that a model conserves, as the directions that no sampled rate has a part in.
/// </summary>
internal static class ConservedSums
{
    private const double Rounding = 1e-11;

    /// <summary>Where in its range each parameter is held to see what one point conserves: at no round value.</summary>
    private const double TypicalShare = 0.381966;

    /// <exception cref="InputException">The points conserve sums with different weights.</exception>
    public static ConservationLaws Find(StudyDefinition study, Community community)
    {
        var (model, size) = (study.Model, community.Size);
        var interpreter = new Interpreter(community.Probe.Variables, [.. community.Changes, .. Magnitude.Of(community.Changes)]);
        var samples = community.Probe.Sample(community.IsSpecies);
        var everywhere = Everywhere(community.Changes, community.Probe, community.IsSpecies);

        var ranges = Array.ConvertAll(model.Parameters, parameter => study.Plan.Bounds(parameter.Name!));
        var typical = Array.ConvertAll(ranges, range => range.Min + TypicalShare * (range.Max - range.Min));
        var atOnePoint = Among(samples.Select(sample => interpreter.Evaluate([.. sample[..size], .. typical, sample[^1]])), size);
        if (atOnePoint.Count > everywhere.Count)
        {
            var parts = model.States.Where((_, i) => atOnePoint.Weights.Any(law => law[i] != 0)).Select(state => state.Name);
            throw study.ErrorAt(
                ["analysis"],
                $"These equations conserve a total of {string.Join(", ", parts)} whose weights change from point to point. "
                + "Replace one of those rates by an expression for what is left of the total, as in N = total - q*P.");
        }

        return everywhere;
    }

    /// <summary>The sums that these rates conserve at every point.</summary>
    public static ConservationLaws Everywhere(Sym[] rates, ModelProbe probe, bool[] isSpecies)
    {
        var interpreter = new Interpreter(probe.Variables, [.. rates, .. Magnitude.Of(rates)]);
        return Among(probe.Sample(isSpecies).Select(sample => interpreter.Evaluate(sample)), rates.Length);
    }

    /// <param name="samples">Each holds the rates and then their magnitudes.</param>
    /// <param name="size">The number of states.</param>
    private static ConservationLaws Among(IEnumerable<double[]> samples, int size)
    {
        var basis = new List<double[]>();
        foreach (var sample in samples.Take(8 * size + 40).Where(sample => sample.All(double.IsFinite)))
        {
            // A remainder must stand well clear of rounding, or its direction would be inexact.
            if (TryExtend(basis, sample[..size], 1e-4 * sample[size..].Sum()) && basis.Count == size)
            {
                return new([]);
            }
        }

        var rank = basis.Count;
        for (var i = 0; i < size; i++)
        {
            TryExtend(basis, [.. Enumerable.Range(0, size).Select(j => i == j ? 1.0 : 0)], 0.1);
        }

        double[][] laws = [.. basis.Skip(rank).Select(WithoutRounding)];
        var conserved = rank > 0 && samples.All(sample => Array.TrueForAll(laws, law => Holds(law, sample)));
        return new(conserved ? laws : []);
    }

    private static double[] WithoutRounding(double[] law) =>
        Array.ConvertAll(law, weight => Math.Abs(weight) < Rounding ? 0 : weight);

    /// <summary>A sample that gives NaN is no evidence against a law.</summary>
    private static bool Holds(double[] law, double[] sample)
    {
        var drift = Math.Abs(Dot(law, sample[..law.Length]));
        var magnitude = Dot([.. law.Select(Math.Abs)], sample[law.Length..]);
        return !(drift > Rounding * magnitude);
    }

    // Summed in order: a vectorised sum would make the weights' last bits depend on the processor.
    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();

    /// <summary>Adds the part of a vector that is orthogonal to the basis, if it is long enough.</summary>
    private static bool TryExtend(List<double[]> basis, double[] vector, double shortest)
    {
        foreach (var axis in basis.Concat(basis))
        {
            var along = Dot(axis, vector);
            for (var i = 0; i < vector.Length; i++)
            {
                vector[i] -= along * axis[i];
            }
        }

        var length = Math.Sqrt(Dot(vector, vector));
        if (length > shortest)
        {
            basis.Add(Array.ConvertAll(vector, component => component / length));
            return true;
        }

        return false;
    }
}
