using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// A proportional-integral choice of step size. The memory of the last error damps the see-saw at a stability limit.
/// </summary>
internal sealed class StepController
{
    private const double Safety = 0.9;
    private const double MostShrinking = 0.2;
    private const double MostGrowth = 6;
    private const double Memory = 0.16;

    private readonly IntegrationLoop loop;
    private readonly LoopVariable proposal;

    /// <param name="loop">The integration, before its step is laid out.</param>
    /// <param name="firstSlope">The slopes where this run of the pass begins.</param>
    /// <param name="firstWeights">The tolerances there.</param>
    public StepController(IntegrationLoop loop, Sym[] firstSlope, Sym[] firstWeights)
    {
        this.loop = loop;
        var (options, kept) = (loop.Options, loop.Pass.Read(loop.Fields.StepSize));

        // Over the first step no coordinate changes by more than a hundredth of its scale.
        var speed = options.Rtol * Sqrt(TrialStep.SquaredNorm(firstSlope, firstWeights));
        var first = options.FixedStep ?? Max(Min(0.01 / speed, 1e-3 * options.Horizon), 1e-12 * options.Horizon);
        proposal = loop.Pass.Keep(loop.Fields.StepSize, Select(kept > 0, kept, first));
    }

    /// <summary>The length of this step, if nothing else cuts it short.</summary>
    public Sym Proposal => proposal;

    public Sym NextProposal => proposal.Next;

    /// <summary>Chooses the next step. An error of NaN shrinks it as far as it goes.</summary>
    public void Judge(Sym size, Sym squaredError, Sym share, Cond taken, Cond held)
    {
        var lastLogError = loop.Pass.Keep(loop.Fields.LastLogError);
        var logError = 0.5 * Log(Max(Min(squaredError, 1e30), 1e-30));
        lastLogError.SetWhen(taken, Max(logError, -9));
        var damped = Memory * lastLogError.Value - (1 - 0.75 * Memory) * logError;
        var exponent = Select(taken, damped, -logError) * (1.0 / loop.Stepper.ErrorOrder);
        Propose(size, BoundedExp(exponent), share, taken, held);
    }

    /// <summary>Leaves the choice to a self-paced method, whose steps then only must not grow too fast.</summary>
    public void Follow(Sym size, Sym length, Cond good, Cond taken)
    {
        proposal.SetWhen(taken, MostGrowth * Min(proposal, length));
        proposal.SetWhen(!good, MostShrinking * size);
    }

    /// <summary>Holds a self-paced method back as far as an error that it does not foresee requires.</summary>
    public void Restrain(Sym size, Sym squaredError, Sym share, Cond taken, Cond held)
    {
        var logError = 0.5 * Exponent(Max(Min(squaredError, 1e30), 1e-30)) + 0.5;
        Propose(size, RoughExp2(logError * (-1.0 / loop.Stepper.ErrorOrder)), share, taken, held);
    }

    /// <summary>Makes the next run of a pass choose a first step anew.</summary>
    public void Forget(Cond when) => proposal.SetWhen(when, 0);

    private void Propose(Sym size, Sym ideal, Sym share, Cond taken, Cond held)
    {
        var factor = Clamp(Safety * ideal, MostShrinking, MostGrowth);
        var next = size * Select(share < 1, Min(factor, share), factor);

        // A step that was cut short for another reason than its error says little about the next one.
        proposal.SetWhen(!held, Select(taken & size < proposal, Max(next, proposal), next));
    }
}
