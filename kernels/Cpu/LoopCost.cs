using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Cpu;

/// <summary>A rough model of a graph's cost on one vector, in cycles. It steers choices that affect speed alone.</summary>
/// <param name="Operations">How many it has.</param>
/// <param name="Throughput">The time that the busiest execution unit needs.</param>
/// <param name="Latency">The longest chain of dependent operations.</param>
internal sealed record LoopCost(int Operations, double Throughput, double Latency)
{
    private const int MostInFlight = 8;
    private const double Slack = 1.3;

    /// <summary>
    /// Beyond this a loop no longer fits the cache of decoded instructions, which costs less than a stalled chain does.
    /// </summary>
    private const int CachedInstructions = 4500;
    private const int InFlightBeyondCache = 3;

    /// <summary>Beyond this, compiling takes longer than most studies would gain.</summary>
    private const int MostInstructions = 15000;

    private const int UnrolledInstructions = 1300;

    /// <summary>How many vectors must go through together to keep the execution units busy, with some slack.</summary>
    public int VectorsInFlight
    {
        get
        {
            var size = Operations + 1;
            var room = Math.Min(Math.Max(CachedInstructions / size, InFlightBeyondCache), MostInstructions / size);
            var wanted = (int)Math.Ceiling(Slack * Latency / Throughput);
            return Math.Clamp(Math.Min(wanted, room), 1, MostInFlight);
        }
    }

    /// <summary>
    /// How many of a fixed number of steps to join, so that a short step's state stays in registers between them.
    /// </summary>
    public int StepsAtOnce(long repeats)
    {
        var steps = (int)Math.Clamp(UnrolledInstructions / (VectorsInFlight * (Operations + 1)), 1, Math.Max(repeats, 1));
        while (repeats % steps != 0)
        {
            steps--;
        }

        return steps;
    }

    public static LoopCost Of(IEnumerable<Sym> roots)
    {
        var readyAt = new Dictionary<Sym, double>();
        var busy = new double[Timing.Units];
        var operations = 0;
        double longest = 0;
        foreach (var node in Graph.Order(roots))
        {
            double start = 0;
            foreach (var operand in node.Operands)
            {
                start = Math.Max(start, readyAt[operand]);
            }

            var timing = Timing.Of(node.Op);
            operations += timing.Latency > 0 ? 1 : 0;
            busy[(int)timing.Unit] += timing.Busy;
            readyAt[node] = start + timing.Latency;
            longest = Math.Max(longest, readyAt[node]);
        }

        return new LoopCost(operations, 1 + busy.Max(), longest);
    }
}
