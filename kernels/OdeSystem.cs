using SweepEngine.Symbolic;

namespace SweepEngine.Kernels;

/// <summary>A model at one point, as the numerical methods see it.</summary>
/// <param name="States">Variables.</param>
/// <param name="Time">A variable.</param>
/// <param name="Rates">In the states, time and the pass's inputs.</param>
/// <param name="PerCapita">Each rate divided by its state, where the rate vanishes with the state; otherwise null.</param>
/// <param name="IsSpecies">Whether each state can never be negative.</param>
/// <param name="Start">The point's initial state.</param>
internal sealed record OdeSystem(Sym[] States, Sym Time, Sym[] Rates, Sym?[] PerCapita, bool[] IsSpecies, Sym[] Start)
{
    public int Size => States.Length;

    /// <summary>Whether each state is a species that the point leaves out, whatever its power to invade.</summary>
    public Cond[] IsLeftOut { get; init; } = Array.ConvertAll(States, _ => Cond.False);

    /// <summary>The rates as state times per-capita rate where there is one, which is exact at 0 and accurate near it.</summary>
    public Sym[] FactoredRates => [.. Rates.Select((rate, i) => PerCapita[i] is { } perCapita ? States[i] * perCapita : rate)];

    /// <summary>The Jacobian of <see cref="FactoredRates"/> at a state, by rows.</summary>
    public Sym[][] JacobianAt(Sym[] state)
    {
        Sym[] entries = [.. Derivative.Jacobian(FactoredRates, States).SelectMany(row => row)];
        return [.. Graph.Substitute(entries, States, state).Chunk(Size)];
    }

    /// <summary>The size that a state is taken to have until more is known: that of its start, or 1.</summary>
    public Sym Typical(int state) => SymMath.Select(SymMath.Equal(Start[state], 0), 1, SymMath.Abs(Start[state]));
}
