using SweepEngine.Kernels.Equilibria;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Dynamics;

/// <summary>
/// Finds a model's linear first integrals: the weights w with w · f(x) = 0 at every state x. They are the orthogonal
/// complement of the span of some sampled rates f(x), which Gram-Schmidt orthogonalisation gives.
/// </summary>
internal static class ConservedSums
{
    /// <summary>
    /// A weight below this is 0, and so is a sum's rate below this share of the magnitude of its terms.
    /// </summary>
    private const double Rounding = 1e-11;

    /// <summary>
    /// What is left of a sampled rate is a new direction only above this share of the magnitude of its terms. It must
    /// stand well clear of rounding, or the direction would be inexact.
    /// </summary>
    private const double LeastNewDirection = 1e-4;

    /// <summary>
    /// What is left of a unit vector completes the basis if it is this long, and so known accurately.
    /// </summary>
    private const double LeastNewAxis = 0.1;

    /// <summary>
    /// A slow rate shows only in samples where the fast ones are small, so the span takes several each.
    /// </summary>
    private const int SamplesPerState = 8, FurtherSamples = 40;

    /// <summary>Where in its range each parameter is held to see what one point conserves: at no round value.</summary>
    private const double TypicalShare = 0.381966;

    /// <exception cref="InputException">The points conserve sums with different weights.</exception>
    public static ConservationLaws Find(StudyDefinition study, Community community)
    {
        var rates = community.RatesWithJumps;
        var everywhere = Everywhere(rates, community.Probe, community.IsSpecies);
        var atOnePoint = AtTypicalPoint(study, rates, community);
        if (atOnePoint.Count > everywhere.Count)
        {
            var members = study.Model.States.Where((_, i) => atOnePoint.Weights.Any(law => law[i] != 0));
            var names = string.Join(", ", members.Select(state => state.Name));
            throw study.ErrorAt(
                ["analysis"],
                $"These equations conserve a total of {names} whose weights change from point to point. "
                + "Replace one of those rates by an expression for what is left of the total, as in N = total - q*P.");
        }

        return everywhere;
    }

    /// <summary>The sums that these rates conserve at every point.</summary>
    public static ConservationLaws Everywhere(Sym[] rates, ModelProbe probe, bool[] isSpecies) =>
        Among(probe.Sample(isSpecies), rates, probe);

    private static ConservationLaws AtTypicalPoint(StudyDefinition study, Sym[] rates, Community community)
    {
        var ranges = Array.ConvertAll(study.Model.Parameters, parameter => study.Plan.Bounds(parameter.Name!));
        var typical = Array.ConvertAll(ranges, range => range.Min + TypicalShare * (range.Max - range.Min));
        double[] WithTypicalParameters(double[] sample) => [.. sample[..rates.Length], .. typical, sample[^1]];
        return Among(community.Probe.Sample(community.IsSpecies).Select(WithTypicalParameters), rates, community.Probe);
    }

    private static ConservationLaws Among(IEnumerable<double[]> samples, Sym[] rates, ModelProbe probe)
    {
        var size = rates.Length;
        var interpreter = new Interpreter(probe.Variables, [.. rates, .. Magnitude.Of(rates)]);
        var evaluations = samples.Select(sample => interpreter.Evaluate(sample));
        var basis = new List<double[]>();
        foreach (var values in evaluations.Take(SamplesPerState * size + FurtherSamples))
        {
            if (values.All(double.IsFinite))
            {
                Extend(basis, values[..size], LeastNewDirection * values[size..].Sum());
            }

            if (basis.Count == size)
            {
                return new([]);
            }
        }

        var rank = basis.Count;
        for (var axis = 0; axis < size; axis++)
        {
            var unit = new double[size];
            unit[axis] = 1;
            Extend(basis, unit, LeastNewAxis);
        }

        double[][] laws = [.. basis.Skip(rank).Select(WithoutRounding)];
        var areConserved = rank > 0 && evaluations.All(values => Array.TrueForAll(laws, law => Holds(law, values)));
        return new(areConserved ? laws : []);
    }

    private static double[] WithoutRounding(double[] law) =>
        Array.ConvertAll(law, weight => Math.Abs(weight) < Rounding ? 0 : weight);

    /// <summary>A sample that gives NaN is no evidence against a law.</summary>
    /// <param name="law">The weights.</param>
    /// <param name="values">The rates and then the magnitudes of their terms.</param>
    private static bool Holds(double[] law, double[] values)
    {
        var drift = Math.Abs(Dot(law, values[..law.Length]));
        var magnitude = Dot([.. law.Select(Math.Abs)], values[law.Length..]);
        return !(drift > Rounding * magnitude);
    }

    // Summed in order: a vectorised sum would make the weights' last bits depend on the processor.
    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>Adds the part of a vector that is orthogonal to the basis, if it is long enough.</summary>
    private static void Extend(List<double[]> basis, double[] vector, double shortest)
    {
        // The second sweep removes what rounding left in the first.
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
        }
    }
}
