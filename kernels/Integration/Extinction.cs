using SweepEngine.Kernels.Methods;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>Sets a species to 0 when it falls through a threshold. An adaptive step is cut back until it ends there.</summary>
internal sealed class Extinction
{
    public Extinction(OdeSystem system, SolverOptions options, Sym[] start, TrialStep trial)
    {
        End = [.. trial.End];
        if (options.ExtinctBelow is not { } threshold)
        {
            return;
        }

        var margin = 100 * options.Rtol * threshold;
        foreach (var i in Enumerable.Range(0, system.Size).Where(i => system.IsSpecies[i]))
        {
            // A trough can pass below the threshold and be gone by the end of the step.
            var turn = trial.Interpolants[i].Slope().Root();
            var dips = trial.Interpolants[i].At(turn) < trial.End[i];
            Sym lowest = Select(dips, trial.Interpolants[i].At(turn), trial.End[i]), when = Select(dips, turn, 1);
            var alive = start[i] >= threshold;
            End[i] = Select(alive & lowest < threshold, 0, trial.End[i]);
            if (options.FixedStep is null)
            {
                var crossing = when * (start[i] - threshold + 0.5 * margin) / (start[i] - lowest);
                Share = Select(alive & lowest < threshold - margin, Min(Min(crossing, 0.999), Share), Share);
            }
        }
    }

    /// <summary>The step's end, with the species that are lost at 0.</summary>
    public Sym[] End { get; }

    /// <summary>Less than 1 if the step should be tried again at that share of its length.</summary>
    public Sym Share { get; } = Sym.One;
}
