using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Stops a loop in single precision before a step that fails the <see cref="RoundingCheck"/>. The orbit is then still
/// sound, so that double precision can go on from there.
/// </summary>
internal sealed class RoundingGuard(IntegrationLoop loop) : ILoopPart
{
    private RoundingCheck? check;
    private Cond? fails;

    public Cond PausesBefore => loop.Pass.Precision.IsSingle ? fails ??= Fails() : false;

    public void Record(Cond good, Cond taken)
    {
        loop.Stop(good & PausesBefore, StopReason.Unresolved);
        check?.Remember(taken, loop.Trial.End);
    }

    private Cond Fails()
    {
        var transform = loop.Transform;
        check = new RoundingCheck(loop.Pass, transform, loop.Options);

        // The terms of the rates are looked at where the method computes them anyway.
        var time = loop.Stepper.GivesEndSlope ? loop.Time + loop.Size : loop.Time;
        var place = loop.Stepper.GivesEndSlope ? loop.Trial.End : loop.Start;

        Sym[] formulas = [.. transform.OwnRates(transform.System), .. loop.Observed];
        var mayUnderflow = loop.Options.AllowsUnderflow ? check.IgnoresRareSpecies(formulas, time, place) : false;
        return check.IsOutOfRange(loop.Trial.End, mayUnderflow) | check.Cancels(time, place, loop.Size);
    }
}
