using SweepEngine.Input;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// Tells which of the states that are taken for species could settle below 0 if they started there, as in x' = x - x^3.
/// A true density that is made negative runs away, meets a pole or returns to 0. These states are instead pushed away
/// from 0 at some depth, and pushed back at a greater one.
/// </summary>
internal sealed class NegativeSide
{
    /// <summary>The finding is only a note to the user, so it is worth few samples.</summary>
    private const int MostSamples = 6;

    /// <summary>A sample evaluates all the rates for each species, so a large model gets fewer.</summary>
    private const double MostOperations = 2e7;

    /// <summary>Depths are tried over so many powers of ten on each side of 1, in half decades.</summary>
    private const int Decades = 6;

    /// <summary>Where a pole is looked for: over those depths, with the other species neither rare nor huge.</summary>
    private static readonly Interval Depths = new(-1e6, -1e-6), OrdinaryDensities = new(1e-3, 1e3);

    private readonly ModelDynamics dynamics;
    private readonly int[] species;
    private readonly Interpreter rates;
    private readonly double[][] samples;

    private NegativeSide(ModelDynamics dynamics)
    {
        this.dynamics = dynamics;
        species = [.. Enumerable.Range(0, dynamics.Size).Where(state => dynamics.IsSpecies[state])];
        rates = new Interpreter(dynamics.Probe.Variables, dynamics.Rates);
        var operations = 1 + (double)species.Length * rates.OperationCount;
        var affordable = (int)Math.Clamp(MostOperations / operations, 1, MostSamples);
        samples = [.. dynamics.Probe.ModerateSample(dynamics.IsSpecies).Take(affordable)];
    }

    /// <summary>Names such states, for the user.</summary>
    public static IEnumerable<string> Notes(ModelDynamics dynamics)
    {
        if (new NegativeSide(dynamics).Find() is [_, ..] states)
        {
            var names = Spelling.List(states.Select(state => dynamics.Model.States[state].Name!));
            yield return $"Negative values of {names} were not searched, since no orbit from `[initial]` goes below 0, "
                + "but there may be stable states among them. To search both signs, start it below 0.";
        }
    }

    /// <summary>Those that can settle there alone or, if none can, perhaps all the species together.</summary>
    private int[] Find()
    {
        var alone = Array.FindAll(species, state => CanSettle([state]));
        return alone.Length == 0 && species.Length > 1 && CanSettle(species) ? species : alone;
    }

    private bool CanSettle(int[] negative) => samples.Any(sample => IsTrapped(negative, sample)) && !HasPole(negative);

    private bool IsTrapped(int[] negative, double[] sample)
    {
        bool AllRates(double decades, Predicate<double> test)
        {
            double[] mirrored = [.. sample];
            Array.ForEach(negative, state => mirrored[state] *= -Math.Pow(10, decades));
            var values = rates.Evaluate(mirrored);
            return negative.All(state => test(values[state]));
        }

        return AllRates(Decades, rate => rate > 0)
            && Enumerable.Range(-2 * Decades, 4 * Decades).Any(step => AllRates(step / 2.0, rate => rate < 0));
    }

    private bool HasPole(int[] negative)
    {
        var states = dynamics.Model.States;
        var order = Graph.Order(negative.Select(state => dynamics.Rates[state]));
        var bounds = dynamics.Probe.Bounds(order, dynamics.IsSpecies);
        Array.ForEach(species, state => bounds[states[state]] = OrdinaryDensities);
        Array.ForEach(negative, state => bounds[states[state]] = Depths);
        var values = Interval.Evaluate(order, bounds);
        var moving = Graph.Dependents(order, negative.Select(state => states[state]));
        bool CanChangeSign(Sym divisor) => moving.Contains(divisor) && values[divisor] is { Low: < 0, High: > 0 };
        return order.Any(node => node.Op == Op.Divide && CanChangeSign(node.Operands[1]));
    }
}
