using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Looks after species that feed each other, such as the exposed and the infectious. They are not integrated as
/// logarithms, so a deep enough trough would round them to 0 for good. Instead they are held at a floor, where they are
/// reported as 0. If one then grows again it does so too early, and the orbit is no longer the true one.
/// </summary>
internal sealed class DeepTroughs
{
    /// <summary>Such a species is reported as 0 below this.</summary>
    public const double Negligible = 1e-120;

    /// <summary>Far enough above the smallest tolerance for growth from here to be noticed.</summary>
    private const double Floor = 1e-125;

    private readonly bool[] isHeld;

    public DeepTroughs(OdeSystem system, bool isWanted) =>
        isHeld = isWanted ? FeedsItself(system) : new bool[system.Size];

    public bool HoldsAny => isHeld.Contains(true);

    public Sym Reported(int state, Sym density) => isHeld[state] ? Select(density < Negligible, 0, density) : density;

    /// <summary>The end of a step, with no species taken from above the floor to below it.</summary>
    public Sym[] Held(Sym[] start, Sym[] end) => LoopVariables.Each(end.Length, i =>
        isHeld[i] ? Select(start[i] >= Floor, Max(Floor, end[i]), end[i]) : end[i]);

    /// <summary>Notes the species that reach the floor, and says whether one of them has risen from it.</summary>
    public Cond Revives(SheetPassBuilder pass, Field[] hasSunk, Sym[] start, Sym[] end, Cond taken)
    {
        var revives = Cond.False;
        foreach (var i in Enumerable.Range(0, end.Length).Where(i => isHeld[i]))
        {
            var sunk = pass.Keep(hasSunk[i]);
            sunk.SetWhen(taken & start[i] >= Floor & end[i] < Floor, 1);
            revives |= taken & sunk.Value > 0 & start[i] < Negligible & end[i] >= Negligible;
        }

        return revives;
    }

    /// <summary>Whether each state is a species without a per-capita rate that lies on a loop of inflows.</summary>
    private static bool[] FeedsItself(OdeSystem system)
    {
        Dictionary<Sym, int> candidates = [];
        for (var i = 0; i < system.Size; i++)
        {
            if (system.IsSpecies[i] && system.PerCapita[i] is null)
            {
                candidates[system.States[i]] = i;
            }
        }

        List<int> Sources(int i)
        {
            var inflow = Graph.Order(Graph.Substitute([system.Rates[i]], [system.States[i]], [Sym.Zero]));
            return inflow.FindAll(candidates.ContainsKey).ConvertAll(source => candidates[source]);
        }

        return Cycles.Through(LoopVariables.Each(
            system.Size, i => candidates.ContainsKey(system.States[i]) ? Sources(i) : []));
    }
}
