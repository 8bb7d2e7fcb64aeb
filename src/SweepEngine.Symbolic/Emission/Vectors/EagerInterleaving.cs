namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>On a model of the processor's execution units, always takes the operation that can start soonest.</summary>
internal sealed class EagerInterleaving(Listing listing, ListScheduler scheduler, int vectors)
    : Interleaving(listing, scheduler.Dependences, scheduler.TopDown(listing.Order), vectors)
{
    /// <summary>
    /// How far beyond the first waiting operation a single vector may reach. More would keep too many values live.
    /// Several vectors get less each, since they supply each other with independent work.
    /// </summary>
    private const int Lookahead = 512;

    /// <summary>The cycle at which each execution unit can take another operation.</summary>
    private readonly double[] freeAt = new double[Timing.Units];
    private readonly int window = Math.Max(1, Lookahead / (vectors * vectors));
    private double now;

    protected override void IssueNext()
    {
        var chosen = 0;
        var owner = 0;
        var soonest = double.PositiveInfinity;
        for (var vector = 0; vector < Vectors.Length && soonest > now; vector++)
        {
            var own = Vectors[vector];
            var end = Math.Min(own.Head + window, Order.Length);
            var place = own.NextReady(own.Head, end);
            while (place < end && soonest > now)
            {
                var unitFreeAt = freeAt[(int)Timings[place].Unit];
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
        freeAt[(int)Timings[chosen].Unit] = now + Timings[chosen].Busy;
        Issue(chosen, owner, now);
    }
}
