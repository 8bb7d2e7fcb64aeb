using SweepEngine.Analyses.Results;
using SweepEngine.Kernels;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>How often each event of a trajectory happens, and when it first does.</summary>
internal sealed class EventLog(ModelEvent[] events)
{
    private readonly Field[] counts = Field.Many(events.Length);
    private readonly Field[] firsts = Field.Zeroed(events.Length);

    /// <summary>The spells in which an orbit has grazed each event's threshold, and whether it is in one.</summary>
    private readonly Field[] grazes = Field.Zeroed(events.Length);
    private readonly Field[] isGrazing = Field.Zeroed(events.Length);

    /// <summary>Whether any orbit so far has grazed each event's threshold. Threads only ever set them.</summary>
    private readonly bool[] wasGrazed = new bool[events.Length];

    public IEnumerable<string> Notes => events.Where((_, e) => wasGrazed[e]).Select(one =>
        $"Some orbits reached the threshold of '{one.Name}' only to within the solver's error, as when they settle on "
        + $"it or turn back at it. That is no crossing, and is not in {one.Name}_count. A smaller `[solver] rtol` "
        + "tells finer crossings apart.");

    public IEnumerable<ResultColumn> Columns => events.SelectMany(one =>
        new ResultColumn[] { new($"{one.Name}_count", ColumnKind.Integer), new($"{one.Name}_first") });

    /// <summary>Starts from what happened at time 0.</summary>
    public void Begin(SheetPassBuilder pass, Sym[] atStart) => pass.Write(counts, atStart);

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

    /// <summary>One for each of <see cref="Columns"/>. An event that never happened has no first time.</summary>
    public IEnumerable<Sym> Values(SheetPassBuilder pass)
    {
        foreach (var (count, first) in pass.Read(counts).Zip(pass.Read(firsts)))
        {
            yield return count;
            yield return Select(count > 0, first, double.NaN);
        }
    }

    private sealed class Recorder(IntegrationLoop loop, EventLog log) : IStepObserver
    {
        public void Record(Cond good, Cond taken)
        {
            foreach (var (e, one) in loop.Transform.System.Events.Index())
            {
                var count = loop.Pass.Keep(log.counts[e]);
                var first = loop.Pass.Keep(log.firsts[e]);
                first.SetWhen(taken & Equal(count, 0), loop.Events.MomentOf(one));
                count.SetWhen(taken, count + loop.Events.Counts[e]);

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
