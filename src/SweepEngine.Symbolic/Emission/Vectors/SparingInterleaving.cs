namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// For 16 registers, where taking whatever can start soonest would spill nearly every second result. It leaves short
/// waits to the processor's own reordering, and takes the operation of least cost, counted in loads from memory. The
/// weights were tuned on Zen 3, where halving or doubling one of them changes the time by a few per cent.
/// </summary>
internal sealed class SparingInterleaving : Interleaving
{
    /// <summary>How far beyond its first waiting operation a vector may reach.</summary>
    private const int Lookahead = 1024;

    /// <summary>The cycles of waiting that the processor hides by running later instructions first.</summary>
    private const double HiddenWait = 8;

    /// <summary>The cycles from one operation to the next, with their loads and stores.</summary>
    private const double IssueCycles = 0.55;

    /// <summary>For each cycle of waiting that is not hidden.</summary>
    private const double StallCost = 2;

    /// <summary>For each place down the order, which was made to keep few values live.</summary>
    private const double PlaceCost = 0.04;

    /// <summary>For each cycle of the longest chain that waits for the operation.</summary>
    private const double ChainGain = 0.02;

    /// <summary>For reading a value in a register for the last time, which saves spilling it.</summary>
    private const double ReleaseGain = 1.5;

    /// <summary>For each place, the part of its cost that never changes.</summary>
    private readonly double[] fixedCosts;

    /// <summary>For each place, the least that it or any later one can cost. It cuts the search short.</summary>
    private readonly double[] leastCosts;

    /// <summary>For each vector and value, how many readers are still to be issued.</summary>
    private readonly int[][] readersLeft;

    private double now;
    private double dividerFreeAt;

    public SparingInterleaving(Listing listing, ListScheduler scheduler, int vectors)
        : base(listing, scheduler.Dependences, OrderFor(listing, scheduler, vectors), vectors)
    {
        fixedCosts = new double[Order.Length];
        leastCosts = new double[Order.Length];
        var least = double.PositiveInfinity;
        var chains = new double[listing.Values];
        for (var place = Order.Length - 1; place >= 0; place--)
        {
            var value = Order[place];
            foreach (var reader in Dependences.ReadersOf(value))
            {
                chains[value] = Math.Max(chains[value], chains[reader]);
            }

            chains[value] += Timings[place].Latency;
            fixedCosts[place] = PlaceCost * place - ChainGain * chains[value];
            least = Math.Min(least, fixedCosts[place] - ReleaseGain * Dependences.OperandsOf(value).Length);
            leastCosts[place] = least;
        }

        readersLeft = new int[vectors][];
        for (var vector = 0; vector < vectors; vector++)
        {
            readersLeft[vector] = Dependences.ReaderCounts();
        }
    }

    protected override void IssueNext()
    {
        var chosen = 0;
        var owner = 0;
        var least = double.PositiveInfinity;
        for (var vector = 0; vector < Vectors.Length; vector++)
        {
            var own = Vectors[vector];
            var end = Math.Min(own.Head + Lookahead, Order.Length);
            var place = own.NextReady(own.Head, end);
            while (place < end && leastCosts[place] < least)
            {
                var cost = Cost(place, vector);
                if (cost < least)
                {
                    chosen = place;
                    owner = vector;
                    least = cost;
                }

                place = own.NextReady(place + 1, end);
            }
        }

        Take(chosen, owner);
    }

    /// <summary>Code that needs several vectors has little independent work. The order by depth finds more.</summary>
    private static int[] OrderFor(Listing listing, ListScheduler scheduler, int vectors) =>
        scheduler.TopDown(vectors > 1 ? scheduler.ByDepth(countsRepeats: true) : listing.Order);

    private double Start(int place, int vector)
    {
        var start = Math.Max(now, Vectors[vector].OperandsAt[place]);
        return Timings[place].Unit == Unit.Divider ? Math.Max(start, dividerFreeAt) : start;
    }

    private double Cost(int place, int vector)
    {
        var cost = fixedCosts[place] + StallCost * Math.Max(0, Start(place, vector) - now - HiddenWait);
        foreach (var operand in Dependences.OperandsOf(Order[place]))
        {
            if (!IsRecent(operand, vector))
            {
                cost++;
            }
            else if (Dependences.IsOperation(operand) && readersLeft[vector][operand] == 1)
            {
                cost -= ReleaseGain;
            }
        }

        return cost;
    }

    private void Take(int place, int vector)
    {
        var start = Start(place, vector);
        now = Math.Max(now + IssueCycles, start - HiddenWait);
        if (Timings[place].Unit == Unit.Divider)
        {
            dividerFreeAt = start + Timings[place].Busy;
        }

        Issue(place, vector, start);
        foreach (var operand in Dependences.OperandsOf(Order[place]))
        {
            readersLeft[vector][operand]--;
        }
    }
}
