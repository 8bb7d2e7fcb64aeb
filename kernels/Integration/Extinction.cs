using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>Sets a species to 0 when it falls through a threshold. An adaptive step is cut back until it ends there.</summary>
internal sealed class Extinction(IntegrationLoop loop) : ILoopPart
{
    public Sym Share { get; private set; } = Sym.One;

    public Sym[] Land(Sym[] end)
    {
        if (loop.Options.ExtinctBelow is not { } threshold)
        {
            return end;
        }

        var (trial, start, margin) = (loop.Trial, loop.Start, 100 * loop.Options.Rtol * threshold);
        Sym[] landing = [.. end];
        foreach (var i in Enumerable.Range(0, end.Length).Where(i => loop.Chart.System.IsSpecies[i]))
        {
            // A trough can pass below the threshold and be gone by the end of the step.
            var turn = trial.Interpolants[i].Slope().Root();
            var dips = trial.Interpolants[i].At(turn) < trial.End[i];
            Sym lowest = Select(dips, trial.Interpolants[i].At(turn), trial.End[i]), when = Select(dips, turn, 1);
            var alive = start[i] >= threshold;
            landing[i] = Select(alive & lowest < threshold, 0, end[i]);
            if (loop.Options.FixedStep is null)
            {
                var crossing = when * (start[i] - threshold + 0.5 * margin) / (start[i] - lowest);
                Share = Select(alive & lowest < threshold - margin, Min(Min(crossing, 0.999), Share), Share);
            }
        }

        return landing;
    }
}
