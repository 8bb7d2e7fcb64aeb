using System.Numerics;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Software pipelining of several vectors through the same code. On a model of the processor's execution units, it
/// always takes the operation that can start soonest. The vectors drift apart, so that one is at the divider while
/// another is at the multipliers, and a large model's independent chains overlap. The processor itself cannot look far
/// enough ahead to do either.
/// </summary>
internal sealed class Interleaving
{
    /// <summary>
    /// How far beyond the first waiting operation a single vector may reach. More would keep too many values live.
    /// Several vectors get less each, since they supply each other with independent work.
    /// </summary>
    private const int Lookahead = 512;

    private readonly DependenceGraph dependences;

    /// <summary>The order that each vector follows where nothing stalls, and each operation's place in it.</summary>
    private readonly int[] order;
    private readonly int[] places;
    private readonly Timing[] timings;
    private readonly Progress[] progress;

    /// <summary>The cycle at which each execution unit can take another operation.</summary>
    private readonly double[] freeAt = new double[Timing.Units];
    private readonly int window;
    private double now;

    public Interleaving(Listing listing, int vectors)
    {
        var scheduler = new ListScheduler(listing);
        dependences = scheduler.Dependences;
        order = scheduler.TopDown(listing.Order);
        window = Math.Max(1, Lookahead / (vectors * vectors));
        timings = new Timing[order.Length];
        places = new int[listing.Values];
        for (var place = 0; place < order.Length; place++)
        {
            timings[place] = Timing.Of(listing.OperationOf(order[place]).Op);
            places[order[place]] = place;
        }

        var awaited = new int[order.Length];
        foreach (var operation in order)
        {
            foreach (var reader in dependences.ReadersOf(operation))
            {
                awaited[places[reader]]++;
            }
        }

        progress = new Progress[vectors];
        for (var vector = 0; vector < vectors; vector++)
        {
            progress[vector] = new Progress((int[])awaited.Clone());
        }
    }

    /// <summary>
    /// The next operation, as the number of its value, and the vector it is for. Each pair comes once.
    /// </summary>
    public (int Value, int Vector) Next()
    {
        var chosen = 0;
        var owner = 0;
        var soonest = double.PositiveInfinity;
        for (var vector = 0; vector < progress.Length && soonest > now; vector++)
        {
            var own = progress[vector];
            var end = Math.Min(own.Head + window, timings.Length);
            var place = own.NextReady(own.Head, end);
            while (place < end && soonest > now)
            {
                var unitFreeAt = freeAt[(int)timings[place].Unit];
                if (own.OperandsAt[place] < soonest && unitFreeAt < soonest)
                {
                    chosen = place;
                    owner = vector;
                    soonest = Math.Max(own.OperandsAt[place], unitFreeAt);
                }

                place = own.NextReady(place + 1, end);
            }
        }

        now = Math.Max(now, soonest);
        freeAt[(int)timings[chosen].Unit] = now + timings[chosen].Busy;
        progress[owner].Issue(chosen);
        foreach (var reader in dependences.ReadersOf(order[chosen]))
        {
            progress[owner].Supply(places[reader], now + timings[chosen].Latency);
        }

        return (order[chosen], owner);
    }

    /// <summary>How far one vector has come.</summary>
    private sealed class Progress
    {
        private const int Issued = -1;

        /// <summary>For each operation, how many of its operands are still to be computed.</summary>
        private readonly int[] awaited;

        /// <summary>A bit for each operation that awaits nothing and has not been issued.</summary>
        private readonly ulong[] ready;

        public Progress(int[] awaited)
        {
            this.awaited = awaited;
            ready = new ulong[awaited.Length / 64 + 1];
            OperandsAt = new double[awaited.Length];
            for (var place = 0; place < awaited.Length; place++)
            {
                MarkIfReady(place);
            }
        }

        /// <summary>For each operation, the cycle at which the operands issued so far will all have arrived.</summary>
        public double[] OperandsAt { get; }

        /// <summary>The first operation that has not been issued.</summary>
        public int Head { get; private set; }

        /// <summary>
        /// The first operation from this place on that could be issued; at least the end if none before it can.
        /// </summary>
        public int NextReady(int place, int end)
        {
            // A shift of 64 bits counts modulo 64, so shifting by the place drops the bits before it in its word.
            while (place < end && ready[place >> 6] >> place == 0)
            {
                place = (place | 63) + 1;
            }

            return place < end ? place + BitOperations.TrailingZeroCount(ready[place >> 6] >> place) : end;
        }

        public void Issue(int place)
        {
            awaited[place] = Issued;
            ready[place / 64] &= ~(1UL << place);
            while (Head < awaited.Length && awaited[Head] == Issued)
            {
                Head++;
            }
        }

        public void Supply(int reader, double at)
        {
            OperandsAt[reader] = Math.Max(OperandsAt[reader], at);
            awaited[reader]--;
            MarkIfReady(reader);
        }

        private void MarkIfReady(int place) => ready[place / 64] |= awaited[place] == 0 ? 1UL << place : 0;
    }
}
