using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>
/// The range of each coordinate at the ends of steps. It is rougher than <see cref="Statistics"/>, and almost free.
/// </summary>
internal sealed class Envelope(IntegrationLoop loop, Field[] lowest, Field[] highest) : IStepObserver
{
    public void Record(Cond good, Cond taken)
    {
        Sym Lower(int i) => Min(UnlessEmptied(i, loop.Trial.End[i]), UnlessEmptied(i, loop.Landing[i]));
        Sym Higher(int i) => Max(loop.Trial.End[i], loop.Landing[i]);
        var low = loop.Pass.Keep(lowest);
        var high = loop.Pass.Keep(highest);
        low.SetWhen(taken, Each(low.Length, i => Min(Lower(i), low[i])));
        high.SetWhen(taken, Each(high.Length, i => Max(Higher(i), high[i])));
    }

    /// <summary>A species that events empty and refill would otherwise span every order of magnitude.</summary>
    private Sym UnlessEmptied(int state, Sym coordinate)
    {
        var system = loop.Transform.System;
        var canBeEmptied = system.Events.Length > 0 && system.IsSpecies[state] && system.CanJumpToZero[state];
        return canBeEmptied ? Select(Equal(coordinate, 0), double.PositiveInfinity, coordinate) : coordinate;
    }
}
