using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>
/// Weighted sums of the states that never change, as in a closed nutrient cycle. Each makes the equilibria a continuum
/// and adds an eigenvalue of 0. A term that pulls the sum towards its total picks one equilibrium, and moves that
/// eigenvalue alone, because the weights are a left eigenvector.
/// </summary>
/// <param name="Weights">Orthonormal, one row for each law.</param>
internal sealed record ConservationLaws(double[][] Weights)
{
    public int Count => Weights.Length;

    public Sym[] Excess(Sym[] states, Sym[] totals) =>
        Each(Count, law => Sum(states.Select((x, i) => Weights[law][i] * x)) - totals[law]);

    /// <summary>The pull on each state: per capita for a species, so that one that is absent stays so.</summary>
    public Sym[] Pull(OdeSystem system, Sym[] totals, Sym[] typical)
    {
        var excess = Excess(system.States, totals);
        var scale = Sum(typical);
        Sym Along(int state) => Sum(Each(Count, law => Weights[law][state] * excess[law]));
        return Each(system.Size, i => -Along(i) / (system.IsSpecies[i] ? scale : 1));
    }

    /// <summary>The Jacobian at an equilibrium, with the laws' eigenvalues moved to the left of all the others.</summary>
    public Sym[][] WithoutNeutralDirections(Sym[][] jacobian)
    {
        var size = jacobian.Length;
        var shift = 2 * Sum(jacobian.SelectMany(row => row).Select(Abs)) + 1e-200;
        return Each(size, i => Each(size, j => jacobian[i][j] - shift * Weights.Sum(law => law[i] * law[j])));
    }

    /// <summary>Scales the parts of a state, keeping their signs, until it has the totals of another.</summary>
    public void Restore(double[] state, double[] original)
    {
        const int MostSweeps = 2000;
        var isRestored = false;
        for (var sweep = 0; sweep < MostSweeps && !isRestored; sweep++)
        {
            isRestored = true;
            foreach (var law in Weights)
            {
                var excess = law.Select((weight, i) => weight * (state[i] - original[i])).Sum();
                var step = excess / law.Select((weight, i) => weight * weight * Math.Abs(state[i])).Sum();
                isRestored &= Math.Abs(step) < 1e-15;
                for (var i = 0; i < state.Length; i++)
                {
                    state[i] -= Math.Abs(state[i]) * Math.Clamp(step * law[i], -0.5, 0.5);
                }
            }
        }
    }
}
