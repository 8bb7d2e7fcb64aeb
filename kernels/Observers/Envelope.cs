using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>The range of each coordinate at the ends of steps: rougher than <see cref="Statistics"/>, and almost free.</summary>
internal sealed class Envelope(IntegrationLoop loop, Field[] lowest, Field[] highest) : IStepObserver
{
    public void Record(Cond good, Cond taken)
    {
        LoopVariable[] low = loop.Pass.Keep(lowest), high = loop.Pass.Keep(highest);
        low.SetWhen(taken, Each(low.Length, i => Min(Min(Counted(i, loop.Trial.End[i]), Counted(i, loop.Landing[i])), low[i])));
        high.SetWhen(taken, Each(high.Length, i => Max(Max(loop.Trial.End[i], loop.Landing[i]), high[i])));
    }

    /// <summary>A species that events empty and refill would otherwise span every order of magnitude.</summary>
    private Sym Counted(int state, Sym coordinate) => loop.Transform.System is { Events: not [] } system
        && system.IsSpecies[state] && system.CanJumpToZero[state]
            ? Select(Equal(coordinate, 0), double.PositiveInfinity, coordinate)
            : coordinate;
}
