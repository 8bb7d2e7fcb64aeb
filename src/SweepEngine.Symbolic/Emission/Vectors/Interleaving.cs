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

    private readonly Timing[] timings;
    private readonly List<int>[] readers;
    private readonly Run[] runs;
    private readonly double[] freeAt = new double[Timing.Units];
    private readonly int window;
    private double now;

    public Interleaving(List<Operation> schedule, int vectors)
    {
        timings = new Timing[schedule.Count];
        readers = new List<int>[schedule.Count];
        window = Math.Max(1, Lookahead / (vectors * vectors));
        var places = new Dictionary<Sym, int>(schedule.Count);
        var awaited = new int[schedule.Count];
        for (var place = 0; place < schedule.Count; place++)
        {
            var node = schedule[place].Node;
            timings[place] = Timing.Of(node.Op);
            readers[place] = [];
            places[node] = place;
            foreach (var operand in schedule[place].Operands)
            {
                if (places.TryGetValue(operand, out var producer))
                {
                    readers[producer].Add(place);
                    awaited[place]++;
                }
            }
        }

        runs = new Run[vectors];
        for (var vector = 0; vector < vectors; vector++)
        {
            runs[vector] = new Run((int[])awaited.Clone());
        }
    }

    /// <summary>The next operation, as its place in the schedule, and the vector it is for. Each pair comes once.</summary>
    public (int Place, int Vector) Next()
    {
        var (chosen, owner, soonest) = (0, 0, double.PositiveInfinity);
        for (var vector = 0; vector < runs.Length && soonest > now; vector++)
        {
            var run = runs[vector];
            for (int place = run.Head, end = Math.Min(place + window, timings.Length); place < end && soonest > now; place++)
            {
                if (run.Awaited[place] == 0 && run.ReadyAt[place] < soonest && freeAt[(int)timings[place].Unit] < soonest)
                {
                    chosen = place;
                    owner = vector;
                    soonest = Math.Max(run.ReadyAt[place], freeAt[(int)timings[place].Unit]);
                }
            }
        }

        now = Math.Max(now, soonest);
        freeAt[(int)timings[chosen].Unit] = now + timings[chosen].Busy;
        runs[owner].Issue(chosen, readers[chosen], now + timings[chosen].Latency);
        return (chosen, owner);
    }

    /// <param name="awaited">For each operation, how many of its operands are still to be computed; -1 once it is itself.</param>
    private sealed class Run(int[] awaited)
    {
        public int[] Awaited => awaited;

        public double[] ReadyAt { get; } = new double[awaited.Length];

        /// <summary>The first operation that has not been issued.</summary>
        public int Head { get; private set; }

        public void Issue(int place, List<int> readers, double resultAt)
        {
            awaited[place] = -1;
            foreach (var reader in readers)
            {
                awaited[reader]--;
                ReadyAt[reader] = Math.Max(ReadyAt[reader], resultAt);
            }

            while (Head < awaited.Length && awaited[Head] < 0)
            {
                Head++;
            }
        }
    }
}
