using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>The columns of a <see cref="Departure"/>.</summary>
internal sealed class DepartureFields(int size)
{
    /// <summary>
    /// The equilibrium that is being left. Zeros if there is none, and only the budget then ends the orbit.
    /// </summary>
    public Field[] Home { get; } = Field.Zeroed(size);

    /// <summary>The number of steps after which the orbit pauses.</summary>
    public Field Budget { get; } = new();

    /// <summary>1 where another orbit has left the same equilibrium, so that this one may only linger.</summary>
    public Field IsDoubted { get; } = Field.Zeroed();

    /// <summary>The logarithm of the largest factor by which a species has been below its value at home.</summary>
    public Field Deepest { get; } = Field.Zeroed();

    /// <summary>The number of steps taken when that was reached.</summary>
    public Field StepsAtDeepest { get; } = Field.Zeroed();
}

/// <summary>
/// Follows an orbit away from an unstable equilibrium, until one of its species is lost or their troughs have stopped
/// deepening, as they do on a cycle around it.
/// </summary>
internal sealed class Departure : IStepObserver
{
    /// <summary>
    /// A species is lost at 1e-60 of its value, of which this is the depth. A cycle with such troughs could not be told
    /// from that.
    /// </summary>
    public const double LostDepth = 138;

    /// <summary>Over the first steps, the push that began the orbit is still dying down.</summary>
    private const double FirstSteps = 60;

    /// <summary>The troughs must deepen by this factor within so many steps, which are some thirty turns.</summary>
    private const double Progress = 1.02, Patience = 500;

    /// <summary>The steps for a doubted orbit. A chaotic transient can stay for hundreds of turns.</summary>
    private const double DoubtedPatience = 8000;

    /// <summary>
    /// Deep troughs come ever more slowly, so the wait also grows with the steps that the last one took.
    /// </summary>
    private const double Slowing = 1.25;

    /// <summary>Keeps the logarithm of a density that has underflowed finite.</summary>
    private const double SmallestShare = 1e-300;

    private readonly IntegrationLoop loop;
    private readonly LoopVariable deepest;
    private readonly LoopVariable stepsAtDeepest;
    private readonly Sym depth;

    public Departure(IntegrationLoop loop, DepartureFields fields, bool[] canVanish)
    {
        this.loop = loop;
        deepest = loop.Pass.Keep(fields.Deepest);
        stepsAtDeepest = loop.Pass.Keep(fields.StepsAtDeepest);
        int[] species = [.. Enumerable.Range(0, canVanish.Length).Where(i => canVanish[i])];
        var home = loop.Pass.Read(fields.Home);
        Sym ShareOfHome(int i) => Select(home[i] > 0, loop.Transform.State(i, loop.Landing[i]) * (1 / home[i]), 1);
        depth = -Log(Max(species.Select(ShareOfHome).Aggregate(Sym.One, Min), SmallestShare));

        var hasHome = Cond.Any(species.Select(i => home[i] > 0));
        var patience = Select(loop.Pass.Is(fields.IsDoubted), DoubtedPatience, Patience);
        var hasSettled = hasHome & loop.StepCount > Slowing * stepsAtDeepest.Value + patience;
        PausesAfter = depth > LostDepth | hasSettled | loop.StepCount >= loop.Pass.Read(fields.Budget);
    }

    public Cond PausesAfter { get; }

    public void Record(Cond good, Cond taken)
    {
        var deepens = taken & (depth > LostDepth | (loop.StepCount > FirstSteps & depth > Progress * deepest.Value));
        deepest.SetWhen(deepens, depth);
        stepsAtDeepest.SetWhen(deepens, loop.StepCount);
    }
}
