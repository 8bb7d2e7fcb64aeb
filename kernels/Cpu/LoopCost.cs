using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Cpu;

/// <summary>A rough model of a graph's cost on one vector, in cycles. It steers choices that affect speed alone.</summary>
/// <param name="Operations">How many it has.</param>
/// <param name="Throughput">The time that the busiest execution unit needs.</param>
/// <param name="Latency">The longest chain of dependent operations.</param>
internal sealed record LoopCost(int Operations, double Throughput, double Latency)
{
    public const int MostInFlight = 8;

    private const double Slack = 1.3;

    /// <summary>A longer loop keeps many values in memory. Moving them fills its stalls, so it needs no slack.</summary>
    private const int HeldInRegisters = 700;

    /// <summary>
    /// Beyond this a loop no longer fits the cache of decoded instructions, which costs less than a stalled chain does.
    /// </summary>
    private const int CachedInstructions = 4500;
    private const int InFlightBeyondCache = 2;

    /// <summary>Beyond this, a loop is limited by fetching its instructions.</summary>
    private const int MostInstructions = 15000;

    private const int UnrolledInstructions = 1300;

    /// <summary>How many vectors must go through together to keep the execution units busy.</summary>
    public int VectorsInFlight
    {
        get
        {
            var size = Operations + 1;
            var room = Math.Min(Math.Max(CachedInstructions / size, InFlightBeyondCache), MostInstructions / size);
            var chains = Latency / Throughput;
            var wanted = (int)(Operations > HeldInRegisters ? Math.Round(chains) : Math.Ceiling(Slack * chains));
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

    public double InterpretedCycles(int vectors, int runs) =>
        30 + 8 * runs + Operations + vectors * Math.Max(2.5 * Operations, Throughput);

    /// <summary>For one step of code that handles so many vectors together and so many steps at once.</summary>
    public double CompiledCycles(int together, int steps) =>
        20.0 / steps + double.Hypot(together * Math.Max(Throughput, 0.4 * Operations), Latency);

    /// <summary>For code that holds so many copies of the graph.</summary>
    public double CompilingCycles(int copies) => 1.5e6 + 25e3 * copies * Operations;

    public static LoopCost Of(Listing listing)
    {
        var (readyAt, busy) = (new double[listing.Values], new double[Timing.Units]);
        var (value, longest) = (listing.FirstOperation, 0.0);
        foreach (ref readonly var operation in listing.Operations.AsSpan())
        {
            double start = 0;
            foreach (var operand in operation.Operands)
            {
                start = Math.Max(start, readyAt[operand]);
            }

            var timing = Timing.Of(operation.Op);
            busy[(int)timing.Unit] += timing.Busy;
            longest = Math.Max(longest, readyAt[value++] = start + timing.Latency);
        }

        return new LoopCost(listing.Operations.Length, 1 + Math.Max(busy[0], Math.Max(busy[1], busy[2])), longest);
    }
}
