using System.Numerics;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Software pipelining of several vectors through the same code. The vectors drift apart, so that one is at the divider
/// while another is at the multipliers, and a large model's independent chains overlap. The processor itself cannot
/// look far enough ahead to do either. This class knows which operations are ready, and a subclass chooses among them.
/// </summary>
internal abstract class Interleaving
{
    /// <summary>A value used within so many operations is taken to be in one of 16 registers still.</summary>
    private const int RecentOperations = 24;

    private readonly Listing listing;
    private readonly int[] places;

    /// <summary>For each vector and value, the number of operations issued at which it stops being recent.</summary>
    private readonly int[][] recentUntil;
    private readonly Turn[] turns;
    private int issued;

    /// <summary>How many operands were not recent when they were read.</summary>
    private int loads;

    protected Interleaving(Listing listing, DependenceGraph dependences, int[] order, int vectors)
    {
        this.listing = listing;
        Dependences = dependences;
        Order = order;
        Timings = new Timing[order.Length];
        places = new int[listing.Values];
        for (var place = 0; place < order.Length; place++)
        {
            Timings[place] = Timing.Of(listing.OperationOf(order[place]).Op);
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

        turns = new Turn[order.Length * vectors];
        Vectors = new Progress[vectors];
        recentUntil = new int[vectors][];
        for (var vector = 0; vector < vectors; vector++)
        {
            Vectors[vector] = new Progress((int[])awaited.Clone());
            recentUntil[vector] = new int[listing.Values];
        }
    }

    protected DependenceGraph Dependences { get; }

    /// <summary>The order that each vector follows where nothing stalls. A place is an index into it.</summary>
    protected int[] Order { get; }

    /// <summary>For each place.</summary>
    protected Timing[] Timings { get; }

    protected Progress[] Vectors { get; }

    /// <summary>Each of the listing's operations, once for each vector.</summary>
    public static Turn[] Of(Listing listing, int vectors)
    {
        var scheduler = new ListScheduler(listing);
        var eager = new EagerInterleaving(listing, scheduler, vectors).Finish();
        if (!VectorInstructions.HasFewRegisters)
        {
            return eager.turns;
        }

        // The eager order loads less for a dense matrix, whose rows it happens to keep in step.
        var sparing = new SparingInterleaving(listing, scheduler, vectors).Finish();
        return sparing.loads < eager.loads ? sparing.turns : eager.turns;
    }

    /// <summary>Chooses an operation that is ready, and passes it to <see cref="Issue"/>.</summary>
    protected abstract void IssueNext();

    protected bool IsRecent(int value, int vector) => RecentUntil(value, vector) > issued;

    /// <summary>Notes that the operation at a place starts at this cycle.</summary>
    protected void Issue(int place, int vector, double start)
    {
        var value = Order[place];
        foreach (var operand in Dependences.OperandsOf(value))
        {
            loads += IsRecent(operand, vector) ? 0 : 1;
            RecentUntil(operand, vector) = issued + 1 + RecentOperations;
        }

        RecentUntil(value, vector) = issued + 1 + RecentOperations;
        turns[issued++] = new Turn(value, vector);
        Vectors[vector].Issue(place);
        foreach (var reader in Dependences.ReadersOf(value))
        {
            Vectors[vector].Supply(places[reader], start + Timings[place].Latency);
        }
    }

    private Interleaving Finish()
    {
        while (issued < turns.Length)
        {
            IssueNext();
        }

        return this;
    }

    /// <summary>The vectors share their constants.</summary>
    private ref int RecentUntil(int value, int vector) =>
        ref recentUntil[value >= listing.Slots && value < listing.FirstOperation ? 0 : vector][value];

    /// <summary>An operation, as the number of its value, and the vector that it is for.</summary>
    internal readonly record struct Turn(int Value, int Vector);

    /// <summary>How far one vector has come.</summary>
    protected sealed class Progress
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
