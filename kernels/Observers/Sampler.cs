using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Observers;

/// <summary>
/// Pauses at the step that covers a given time and interpolates there. That step is left for the next run, which may
/// need it for another sample, so the samples asked for do not shorten any step.
/// </summary>
internal sealed class Sampler : IStepObserver
{
    private readonly LoopVariable[] sample;
    private readonly Sym[] interpolated;

    /// <param name="loop">The integration.</param>
    /// <param name="when">The time of the sample.</param>
    /// <param name="values">Where the states and then the observed expressions go.</param>
    public Sampler(IntegrationLoop loop, Field when, Field[] values)
    {
        var time = loop.Pass.Read(when);
        var ahead = loop.TimeUntil(when);
        sample = Array.ConvertAll(loop.Start, _ => loop.Pass.Carry(0));
        interpolated = loop.At(ahead / loop.Size);
        PausesBefore = loop.Pass.Precision.IsSingle ? loop.Size > ahead : loop.EndTime > time;

        // A sample at the very end is the state that the loop arrives with.
        var coordinates = LoopVariables.Each(sample.Length, i => SymMath.Select(ahead > 0, sample[i], loop.Start[i]));
        var moment = loop.Pass.Precision.IsSingle ? loop.Time + ahead : time;
        Sym[] quantities = [.. loop.Transform.System.States, .. loop.Observed];
        loop.Pass.Write(values, loop.Transform.Evaluate(quantities, moment, coordinates));
    }

    public Cond PausesBefore { get; }

    public void Record(Cond good, Cond taken) => sample.SetWhen(good, interpolated);
}
