using System.Numerics;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Merges several vectors' runs through one schedule on a model of the processor, always taking the operation that can
/// start soonest. The vectors drift apart, so that one is at the divider while another is at the multipliers, and a
/// large model's independent chains overlap. The processor itself cannot look far enough ahead to do either.
/// </summary>
internal sealed class Interleaving
{
    /// <summary>
    /// How far beyond the first waiting operation the vectors together may reach. More would keep too many values alive.
    /// </summary>
    private const int Lookahead = 512;

    private readonly Schedule schedule;

    /// <summary>Each operation's place in the schedule.</summary>
    private readonly int[] places;
    private readonly Timing[] timings;
    private readonly Run[] runs;
    private readonly double[] freeAt = new double[Timing.Units];
    private readonly int window;
    private double now;

    public Interleaving(Listing listing, Schedule schedule, int vectors)
    {
        this.schedule = schedule;
        var count = schedule.Order.Length;
        (timings, places, window) = (new Timing[count], new int[count], Math.Max(1, Lookahead / (vectors * vectors)));
        for (var place = 0; place < count; place++)
        {
            timings[place] = Timing.Of(listing.Operations[schedule.Order[place]].Op);
            places[schedule.Order[place]] = place;
        }

        var awaited = new int[count];
        for (var index = 0; index < count; index++)
        {
            foreach (var reader in schedule.ReadersOf(index))
            {
                awaited[places[reader]]++;
            }
        }

        runs = new Run[vectors];
        for (var vector = 0; vector < vectors; vector++)
        {
            runs[vector] = new Run((int[])awaited.Clone());
        }
    }

    /// <summary>The next operation, as its index in the listing, and the vector it is for. Each pair comes once.</summary>
    public (int Index, int Vector) Next()
    {
        var (chosen, owner, soonest) = (0, 0, double.PositiveInfinity);
        for (var vector = 0; vector < runs.Length && soonest > now; vector++)
        {
            var run = runs[vector];
            var end = Math.Min(run.Head + window, timings.Length);
            for (var place = run.NextFree(run.Head, end); place < end && soonest > now; place = run.NextFree(place + 1, end))
            {
                if (run.ReadyAt[place] < soonest && freeAt[(int)timings[place].Unit] < soonest)
                {
                    chosen = place;
                    owner = vector;
                    soonest = Math.Max(run.ReadyAt[place], freeAt[(int)timings[place].Unit]);
                }
            }
        }

        now = Math.Max(now, soonest);
        freeAt[(int)timings[chosen].Unit] = now + timings[chosen].Busy;
        runs[owner].Issue(chosen);
        foreach (var reader in schedule.ReadersOf(schedule.Order[chosen]))
        {
            runs[owner].Supply(places[reader], now + timings[chosen].Latency);
        }

        return (schedule.Order[chosen], owner);
    }

    private sealed class Run
    {
        /// <summary>For each operation, how many of its operands are still to be computed; -1 once it is itself.</summary>
        private readonly int[] awaited;

        /// <summary>A bit for each operation that awaits nothing and has not been issued.</summary>
        private readonly ulong[] free;

        public Run(int[] awaited)
        {
            (this.awaited, free, ReadyAt) = (awaited, new ulong[awaited.Length / 64 + 1], new double[awaited.Length]);
            for (var place = 0; place < awaited.Length; place++)
            {
                free[place / 64] |= awaited[place] == 0 ? 1UL << place : 0;
            }
        }

        public double[] ReadyAt { get; }

        /// <summary>The first operation that has not been issued.</summary>
        public int Head { get; private set; }

        /// <summary>
        /// The first operation from this place on that could be issued; at least the end if none before it can.
        /// </summary>
        public int NextFree(int place, int end)
        {
            while (place < end && free[place >> 6] >> place == 0)
            {
                place = (place | 63) + 1;
            }

            return place < end ? place + BitOperations.TrailingZeroCount(free[place >> 6] >> place) : end;
        }

        public void Issue(int place)
        {
            awaited[place] = -1;
            free[place / 64] &= ~(1UL << place);
            while (Head < awaited.Length && awaited[Head] < 0)
            {
                Head++;
            }
        }

        public void Supply(int reader, double at)
        {
            ReadyAt[reader] = Math.Max(ReadyAt[reader], at);
            free[reader / 64] |= --awaited[reader] == 0 ? 1UL << reader : 0;
        }
    }
}
