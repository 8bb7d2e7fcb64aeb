using SweepEngine.Kernels.Methods;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>Stops the loop at a point whose steps are held down by stability, so that the stiff method can take over.</summary>
internal sealed class StiffnessWatch(IntegrationLoop loop) : ILoopPart
{
    /// <summary>A point goes to the stiff method once it has this score and at least that many steps ahead of it.</summary>
    private const double StiffScore = 200;
    private const double StepsWorthSwitching = 1000;

    public void Record(Cond good, Cond taken)
    {
        if (!loop.Options.WatchesStiffness || loop.Options.StiffStepper is null || loop.Stepper == loop.Options.StiffStepper)
        {
            return;
        }

        // The stiff method gains nothing unless the solution bends so little that it could take much longer steps.
        var (trial, weights, size) = (loop.Whole, loop.Weights, loop.Span);
        var bend = size * size * TrialStep.SquaredNorm(trial.EndSlope.Zip(loop.Slope, (last, first) => last - first), weights);
        var turn = bend / (bend + size * size * TrialStep.SquaredNorm(loop.Slope, weights) + 1e-200);
        var roughness = bend * turn * turn * turn;

        // At tight tolerances a stiff component can hold the step down from well inside the stability limit.
        var stiffness = trial.SquaredStiffness(weights) * Math.Pow(loop.Stepper.StabilityLimit, -2);
        var limited = (stiffness > 0.6 & roughness < 1e6) | (stiffness > 0.1 & roughness < 100);
        var score = loop.Pass.Keep(loop.Fields.StiffnessScore);
        score.SetWhen(taken, Select(limited, score.Value + 1, Max(score.Value - 0.5, Min(score, 0))));
        var isStiff = score.Next >= StiffScore & loop.Options.Horizon - loop.Time > StepsWorthSwitching * loop.Proposal;
        loop.Stop(isStiff, loop.Pass.Precision.IsSingle ? StopReason.Unresolved : StopReason.Stiff);
    }
}
