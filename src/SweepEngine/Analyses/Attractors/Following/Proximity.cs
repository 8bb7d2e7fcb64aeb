using SweepEngine.Kernels;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>How near a state is to an equilibrium, in terms that do not depend on units.</summary>
internal static class Proximity
{
    /// <summary>The share of a vanishing species' rate that its linearisation may miss.</summary>
    private const double Nonlinearity = 0.25;

    /// <summary>
    /// The largest relative gap, and the largest relative rate of change of a state that is present. A species that the
    /// equilibrium lacks has no gap once it is so rare that it declines as the linearisation says; until then it is infinite.
    /// </summary>
    public static (Sym Distance, Sym Drift) Of(OdeSystem system, Sym[] x, Sym[] rest)
    {
        var rates = Graph.Substitute(system.FactoredRates, system.States, x);
        var slopes = system.JacobianAt(rest);
        Sym distance = 0, drift = 0;
        for (var i = 0; i < system.Size; i++)
        {
            var terms = Each(system.Size, j => slopes[i][j] * (x[j] - rest[j]));
            var isLinear = Abs(rates[i] - Sum(terms)) <= Nonlinearity * Sum(terms.Select(Abs)) + 1e-250;
            var absent = system.IsSpecies[i] ? Equal(rest[i], 0) : false;
            var scale = Abs(rest[i]) + (system.IsSpecies[i] ? 0 : 0.1 * system.Typical(i));
            distance = Max(distance, Select(absent, Select(isLinear, 0, double.PositiveInfinity), Abs(x[i] - rest[i]) / scale));
            drift = Max(drift, Select(absent, 0, Abs(rates[i]) / scale));
        }

        return (distance, drift);
    }
}
