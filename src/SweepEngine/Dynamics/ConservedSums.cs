using SweepEngine.Input;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;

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

    /// <summary>
    /// Beyond so many states, too few of the probe's samples have a given rate among their largest, and the span is
    /// found by <see cref="AmongMany"/>.
    /// </summary>
    private const int FewStates = 48;

    /// <summary>
    /// There, a direction or a weight below this is rounding. Diffusion round a ring of 256 patches has a direction of
    /// about 1e-4.
    /// </summary>
    private const double RoundingAmongMany = 1e-9;

    /// <summary>Where in its range each parameter is held to see what one point conserves: at no round value.</summary>
    private const double TypicalShare = 0.381966;

    /// <exception cref="InputException">The points conserve sums with different weights.</exception>
    public static ConservationLaws Find(StudyDefinition study, Community community)
    {
        var rates = community.RatesWithJumps;
        var atOnePoint = AtTypicalPoint(study, rates, community);
        if (atOnePoint.Count == 0 && rates.Length > FewStates)
        {
            return atOnePoint;
        }

        var everywhere = Everywhere(rates, community.Probe, community.IsSpecies);
        if (atOnePoint.Count > everywhere.Count)
        {
            var members = study.Model.States.Where((_, i) => atOnePoint.Weights.Any(law => law[i] != 0));
            var names = Spelling.List(members.Select(state => state.Name!));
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
        if (size > FewStates)
        {
            return AmongMany([.. samples], rates, probe);
        }

        var evaluations = WithMagnitudes(samples, rates, probe);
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

        return Verified(Complement(basis, size, LeastNewAxis), evaluations, Rounding);
    }

    /// <summary>
    /// Takes rates at states of moderate size, each in a unit of its own so that slow ones count, and always extends
    /// the basis by the one that is furthest from it. That is a QR factorisation with column pivoting.
    /// </summary>
    private static ConservationLaws AmongMany(double[][] samples, Sym[] rates, ModelProbe probe)
    {
        var size = rates.Length;
        var interpreter = new Interpreter(probe.Variables, rates);
        var random = new Random(1);
        double[] ModerateRates(int number)
        {
            double[] sample = [.. samples[number % samples.Length]];
            for (var state = 0; state < size; state++)
            {
                sample[state] = Math.CopySign(Math.Pow(10, 2 * random.NextDouble() - 1), sample[state]);
            }

            return interpreter.Evaluate(sample);
        }

        var sampled = Enumerable.Range(0, size + FurtherSamples).Select(ModerateRates);
        var vectors = sampled.Where(values => values.All(double.IsFinite)).ToList();
        var units = Each(size, state => vectors.Sum(values => Math.Abs(values[state])) is > 0 and var sum ? sum : 1);
        vectors = vectors.ConvertAll(values => Each(size, state => values[state] * size / units[state]));

        var basis = new List<double[]>();
        while (basis.Count < size && vectors.MaxBy(one => Dot(one, one)) is { } furthest
            && Extend(basis, [.. furthest], RoundingAmongMany))
        {
            vectors.ForEach(vector => TakeOut(basis[^1], vector));
        }

        // Back in the states' own units, the weights must be made orthonormal again.
        var laws = new List<double[]>();
        foreach (var law in Complement(basis, size, LeastNewAxis / Math.Sqrt(size)))
        {
            var clean = WithoutRounding(law, RoundingAmongMany);
            Extend(laws, Each(size, state => clean[state] / units[state]), 0);
        }

        return laws is [] ? new([]) : Verified(laws, WithMagnitudes(samples, rates, probe), RoundingAmongMany);
    }

    /// <summary>At each sample, the rates and then the magnitudes of their terms.</summary>
    private static IEnumerable<double[]> WithMagnitudes(IEnumerable<double[]> samples, Sym[] rates, ModelProbe probe)
    {
        var interpreter = new Interpreter(probe.Variables, [.. rates, .. Magnitude.Of(rates)]);
        return samples.Select(sample => interpreter.Evaluate(sample));
    }

    /// <summary>Completes a basis from the axes, and gives what was added.</summary>
    private static List<double[]> Complement(List<double[]> basis, int size, double shortest)
    {
        var rank = basis.Count;
        for (var axis = 0; axis < size && basis.Count < size; axis++)
        {
            var unit = new double[size];
            unit[axis] = 1;
            Extend(basis, unit, shortest);
        }

        // Rates that were 0 at every sample tell nothing.
        return rank > 0 ? basis[rank..] : [];
    }

    private static ConservationLaws Verified(List<double[]> found, IEnumerable<double[]> evaluations, double rounding)
    {
        double[][] laws = [.. found.Select(law => WithoutRounding(law, rounding))];
        return new(evaluations.All(values => Array.TrueForAll(laws, law => Holds(law, values, rounding))) ? laws : []);
    }

    private static double[] WithoutRounding(double[] law, double rounding) =>
        Array.ConvertAll(law, weight => Math.Abs(weight) < rounding ? 0 : weight);

    /// <summary>A sample that gives NaN is no evidence against a law.</summary>
    /// <param name="law">The weights.</param>
    /// <param name="values">The rates and then the magnitudes of their terms.</param>
    /// <param name="rounding">The share of those that the sum's rate may have.</param>
    private static bool Holds(double[] law, double[] values, double rounding)
    {
        var drift = Math.Abs(Dot(law, values[..law.Length]));
        var magnitude = Dot([.. law.Select(Math.Abs)], values[law.Length..]);
        return !(drift > rounding * magnitude);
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
    private static bool Extend(List<double[]> basis, double[] vector, double shortest)
    {
        // The second sweep removes what rounding left in the first.
        foreach (var axis in basis.Concat(basis))
        {
            TakeOut(axis, vector);
        }

        var length = Math.Sqrt(Dot(vector, vector));
        if (length > shortest)
        {
            basis.Add(Array.ConvertAll(vector, component => component / length));
        }

        return length > shortest;
    }

    /// <summary>Removes a vector's part along a unit vector.</summary>
    private static void TakeOut(double[] axis, double[] vector)
    {
        var along = Dot(axis, vector);
        for (var i = 0; i < vector.Length; i++)
        {
            vector[i] -= along * axis[i];
        }
    }
}
