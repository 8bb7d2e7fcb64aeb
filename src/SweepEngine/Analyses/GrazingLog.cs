using SweepEngine.Kernels;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses;

/// <summary>Tells the user of events that did not happen because orbits only grazed their thresholds.</summary>
internal sealed class GrazingLog(ModelEvent[] events)
{
    /// <summary>The spells in which an orbit has grazed each event's threshold, and whether it is in one.</summary>
    private readonly Field[] grazes = Field.Zeroed(events.Length);
    private readonly Field[] isGrazing = Field.Zeroed(events.Length);

    /// <summary>Whether any orbit so far has grazed each event's threshold. Threads only ever set them.</summary>
    private readonly bool[] wasGrazed = new bool[events.Length];

    public IEnumerable<string> Notes => events.Where((_, e) => wasGrazed[e]).Select(one =>
        $"Some orbits reached the threshold of '{one.Name}' only to within the solver's error, as when they settle on "
        + "it or turn back at it. That is no crossing, and did not set the event off. A smaller `[solver] rtol`, and "
        + "`atol` if it is set, tells finer crossings apart.");

    public IStepObserver Observer(IntegrationLoop loop) => new Recorder(loop, this);

    /// <summary>Gathers the <see cref="Notes"/> from orbits that have ended.</summary>
    public void Review(RowSet orbits)
    {
        foreach (var e in Enumerable.Range(0, events.Length).Where(e => events[e].When is not null && !wasGrazed[e]))
        {
            using var grazed = orbits.Where(grazes[e]);
            if (grazed.Count > 0)
            {
                wasGrazed[e] = true;
            }
        }
    }

    private sealed class Recorder(IntegrationLoop loop, GrazingLog log) : IStepObserver
    {
        public void Record(Cond good, Cond taken)
        {
            for (var e = 0; e < loop.Transform.System.Events.Length; e++)
            {
                if (loop.Events.Grazes(e) is var isHeld && isHeld != Cond.False)
                {
                    // A spell that ends with the orbit going through after all is taken back.
                    var spells = loop.Pass.Keep(log.grazes[e]);
                    var wasHeld = loop.Pass.Keep(log.isGrazing[e]);
                    spells.SetWhen(taken & isHeld & Equal(wasHeld, 0), spells.Value + 1);
                    spells.SetWhen(taken & wasHeld.Value > 0 & loop.Events.Crosses(e), spells.Value - 1);
                    wasHeld.SetWhen(taken, isHeld.ToNumber());
                }
            }
        }
    }
}
