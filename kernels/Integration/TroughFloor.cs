using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Integration;

/// <summary>Holds species at the floor of <see cref="DeepTroughs"/>, and fails an orbit if one rises again.</summary>
internal sealed class TroughFloor(IntegrationLoop loop) : ILoopPart
{
    public bool BreaksSlope => loop.Transform.Troughs.HoldsAny;

    /// <summary>Single precision gives up long before the floor.</summary>
    public Sym[] Land(Sym[] end) => loop.Pass.Precision.IsSingle ? end : loop.Transform.Troughs.Held(loop.Start, end);

    public void Record(Cond good, Cond taken)
    {
        var troughs = loop.Transform.Troughs;
        var revives = troughs.Revives(loop.Pass, loop.Fields.HasSunk, loop.Start, loop.Trial.End, taken);
        loop.Stop(revives & SymMath.Equal(loop.Pass.Read(loop.Fields.MayRevive), 0), StopReason.NotFinite);
    }
}
