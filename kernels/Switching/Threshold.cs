using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Switching;

/// <summary>A surface across which a model changes its formula.</summary>
/// <param name="gap">0 on the surface. It is smooth, since any threshold within it is frozen.</param>
internal sealed class Threshold(Sym gap)
{
    public Sym Gap => gap;

    /// <summary>Stands for the gap in the tests that read it, so that a step can keep to one side throughout.</summary>
    public Sym Side { get; } = Sym.Variable("side");

    /// <summary>For a floor: stands for the whole number from which the gap is measured.</summary>
    public Sym? Whole { get; init; }

    /// <summary>False for a mere kink.</summary>
    public bool Jumps { get; set; }

    /// <summary>The size against which the gap counts as small.</summary>
    public Sym Scale(OdeSystem system)
    {
        int[] used = [.. Enumerable.Range(0, system.Size).Where(i => Graph.Uses([gap], system.States[i]))];
        Sym[] variables = [.. used.Select(i => system.States[i]), system.Time];
        var magnitude = Magnitude.Of([gap])[0];
        var sensitivity = Sum(Derivative.Jacobian([gap], variables)[0].Zip(variables, (slope, value) => Abs(slope * value)));

        // A threshold at 0 has no size of its own. Rare species that are compared with each other need none.
        Sym Usual(int i) =>
            !system.IsSpecies[i] || (used.Length == 1 && system.PerCapita[i] is null) ? Min(system.Typical(i), 1) : 0;
        var atZero = Graph.Substitute([gap], variables[..^1], used.Select(_ => Sym.Zero))[0];
        var usual = Graph.Substitute([magnitude], variables[..^1], used.Select(Usual))[0];
        return magnitude + sensitivity + Select(Equal(atZero, 0), 1e-3 * usual, 0);
    }

    /// <summary>
    /// How far the orbit is from leaving the side that it is frozen on. From the surface itself, any move leaves it.
    /// </summary>
    public Sym Clearance() => Select(Side > 0, gap, Select(Side < 0, -gap, -Abs(gap)));
}
