using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// Tells which of the states that are taken for species could settle below 0 if they started there, as in x' = x - x^3.
/// A density that is made negative runs away, meets a pole or returns to 0; these are pushed out and then held back.
/// </summary>
internal static class NegativeSide
{
    private const int Samples = 6;
    private const int Decades = 6;

    /// <summary>Names such states, for the user.</summary>
    public static IEnumerable<string> Notes(ModelDynamics dynamics)
    {
        if (Find(dynamics) is [_, ..] states)
        {
            var names = string.Join(", ", states.Select(state => dynamics.Model.States[state].Name));
            yield return $"Negative values of {names} were not searched, since no orbit from `[initial]` goes below 0, "
                + "but there may be stable states among them. To search both signs, start it below 0.";
        }
    }

    private static int[] Find(ModelDynamics dynamics)
    {
        var (model, size, probe) = (dynamics.Model, dynamics.Size, dynamics.Probe);
        int[] species = [.. Enumerable.Range(0, size).Where(state => dynamics.IsSpecies[state])];
        var rates = new Interpreter(probe.Variables, dynamics.Rates);

        // The samples with states of about 1.
        var samples = probe.Sample(dynamics.IsSpecies).Where((_, k) => k % 8 == 0).Take(Samples).ToArray();
        double[] RatesAt(int[] negative, double[] sample, double depth)
        {
            double[] mirrored = [.. sample];
            Array.ForEach(negative, state => mirrored[state] *= -depth);
            return rates.Evaluate(mirrored);
        }

        bool Settles(int[] negative) => samples.Any(sample =>
            RatesAt(negative, sample, Math.Pow(10, Decades)) is var far && negative.All(state => far[state] > 0)
            && Enumerable.Range(-2 * Decades, 4 * Decades).Select(step => RatesAt(negative, sample, Math.Pow(10, step / 2.0)))
                .Any(near => negative.All(state => near[state] < 0))) && !HasPole(negative);

        bool HasPole(int[] negative)
        {
            var bounds = probe.Bounds(dynamics.IsSpecies);
            Array.ForEach(species, state => bounds[model.States[state]] = new Interval(1e-3, 1e3));
            Array.ForEach(negative, state => bounds[model.States[state]] = new Interval(-1e6, -1e-6));
            var order = Graph.Order(negative.Select(state => dynamics.Rates[state]));
            var values = Interval.Evaluate(order, bounds);
            var moving = Graph.Dependents(order, negative.Select(state => model.States[state]));
            return order.Any(node =>
                node.Op == Op.Divide && moving.Contains(node.Operands[1]) && values[node.Operands[1]] is { Low: < 0, High: > 0 });
        }

        var alone = Array.FindAll(species, state => Settles([state]));
        return alone.Length == 0 && species.Length > 1 && Settles(species) ? species : alone;
    }
}
