using System.Collections.Concurrent;
using SweepEngine.Storage;
using static SweepEngine.Runs.Slice;

namespace SweepEngine.Runs;

/// <summary>
/// Hands out the points of some parts, lowest first, and opens each part when its turn comes. Once none are left, a team
/// is given those that only other teams hold: whichever is faster then ends the run, and nobody has to know which that is.
/// </summary>
internal sealed class PartQueue(RunShape shape, PartLayout layout, IReadOnlyList<int> parts, IPartSink sink)
{
    /// <summary>Into how many pieces a batch of the last round is cut.</summary>
    private const int Stripes = 32;

    private readonly object gate = new();
    private readonly List<Slice> waiting = [];
    private readonly List<OpenPart> open = [];
    private readonly List<Team> teams = [];
    private readonly ConcurrentStack<TableBuffer[]> spare = [];
    private long remaining = layout.Count(parts);
    private long found;
    private int opened;
    private bool isShuffled;

    /// <summary>Told how many points are done, and how many of those were computed now.</summary>
    public Action<long, long>? Progress { get; init; }

    /// <summary>Points that have not been handed out.</summary>
    public long Remaining => Interlocked.Read(ref remaining);

    public long Computed { get; private set; }

    /// <summary>Set when every part is closed.</summary>
    public TaskCompletionSource Ended { get; } = new();

    public Team[] Teams() => Locked(teams.ToArray);

    public OpenPart[] Open() => Locked(open.ToArray);

    public Team Join(Team team) => Locked(() =>
    {
        teams.Add(team);
        return team;
    });

    /// <summary>Waits until there is work for a team, which must later be returned.</summary>
    /// <exception cref="OperationCanceledException">The only way in which a worker's wait ends without work.</exception>
    public Loan Take(Team team, CancellationToken cancellation)
    {
        lock (gate)
        {
            while (true)
            {
                cancellation.ThrowIfCancellationRequested();
                var slices = Fresh(team);
                if (slices.Count > 0 || (teams.Count > 1 && (slices = HeldByOthers(team)).Count > 0))
                {
                    slices.Sort(ByPoint);
                    team.Loans.Add(new Loan(slices));
                    return team.Loans[^1];
                }

                NoteEnd();
                Monitor.Wait(gate);
            }
        }
    }

    public void AwaitClosed(OpenPart part, CancellationToken cancellation)
    {
        lock (gate)
        {
            while (open.Contains(part))
            {
                cancellation.ThrowIfCancellationRequested();
                Monitor.Wait(gate);
            }
        }
    }

    /// <summary>Lets waiting workers see that they are cancelled.</summary>
    public void Wake()
    {
        lock (gate)
        {
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Ends a loan. Its unfinished points go first in the queue.</summary>
    /// <param name="team">Who had it.</param>
    /// <param name="loan">The loan.</param>
    /// <param name="lesson">What the team's sizer should learn from it.</param>
    public void Return(Team team, Loan loan, Action<BatchSizer> lesson)
    {
        var unfinished = new List<Slice>();
        loan.Slices.ForEach(slice => unfinished.AddRange(Unfinished(slice)));
        lock (gate)
        {
            team.Loans.Remove(loan);
            lesson(team.Sizer);
            if (unfinished.Count > 0)
            {
                waiting.InsertRange(0, unfinished);
                remaining += unfinished.Sum(slice => slice.Range.Count);
                Monitor.PulseAll(gate);
            }
        }
    }

    public void Credit(Team team, int points)
    {
        lock (gate)
        {
            team.Computed += points;
            Computed += points;
            Progress?.Invoke(found + Computed, Computed);
        }
    }

    public void Close(OpenPart part)
    {
        lock (gate)
        {
            open.Remove(part);
            part.Close();
            NoteEnd();
            Monitor.PulseAll(gate);
        }
    }

    private T Locked<T>(Func<T> read)
    {
        lock (gate)
        {
            return read();
        }
    }

    private void NoteEnd()
    {
        if (opened == parts.Count && open.Count == 0)
        {
            Ended.TrySetResult();
        }
    }

    private List<Slice> Fresh(Team team)
    {
        var taken = new List<Slice>();
        if (waiting.Count == 0 && !OpenNext())
        {
            return taken;
        }

        if (!isShuffled && team.Sizer.IsLastRound(remaining))
        {
            while (OpenNext())
            {
                // Opening a part adds it to those that wait.
            }

            Shuffle(waiting, (int)Math.Max(1, remaining / Stripes / team.Backend.Workers));
            isShuffled = true;
        }

        var (wanted, count) = (team.Sizer.Next(remaining), 0);
        while (count < wanted && (waiting.Count > 0 || OpenNext()))
        {
            count += Move(waiting, taken, wanted - count);
        }

        remaining -= count;
        return taken;
    }

    private List<Slice> HeldByOthers(Team team)
    {
        var free = new List<Slice>();
        foreach (var part in open)
        {
            var held = new PointSet();
            foreach (var slice in team.Loans.SelectMany(loan => loan.Slices).Where(slice => slice.Part == part))
            {
                held.Add(slice.Range);
            }

            free.AddRange(held.Gaps(part.Range).SelectMany(gap => Unfinished(new Slice(part, gap))));
        }

        var taken = new List<Slice>();
        Move(free, taken, free.Count == 0 ? 0 : team.Sizer.Next(free.Sum(slice => (long)slice.Range.Count)));
        return taken;
    }

    /// <summary>A sink that wants its parts in order keeps all that overtake a slow device, so only so many may.</summary>
    private bool IsFarAhead() => sink.NeedsOrder && teams.Count > 1 && open.Count > 0
        && layout.First(parts[opened]) - open[0].Range.End
            > 4L * (layout.PartPoints + teams.Sum(team => (long)team.Backend.Workers * team.Sizer.Most));

    /// <summary>Adds the unfinished points of one more part to those that wait. False if there is none to open.</summary>
    private bool OpenNext()
    {
        while (opened < parts.Count && !IsFarAhead())
        {
            var range = new PointRange(layout.First(parts[opened]), layout.Count(parts[opened]));
            var part = new OpenPart(shape, parts[opened], range, spare);
            var done = sink.Begin(part) ? part.Finished.Count : range.Count;
            (opened, found, remaining) = (opened + 1, found + done, remaining - done);
            if (done > 0)
            {
                Progress?.Invoke(found + Computed, Computed);
            }

            if (done < range.Count)
            {
                open.Add(part);
                waiting.AddRange(Unfinished(new Slice(part, range)));
                return true;
            }
        }

        return false;
    }
}
