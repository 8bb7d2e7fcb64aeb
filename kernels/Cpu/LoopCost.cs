using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Cpu;

/// <summary>A rough model of a graph's cost on one vector, in cycles. It steers choices that affect speed alone.</summary>
/// <param name="Operations">How many it has.</param>
/// <param name="Throughput">The time that the busiest execution unit needs.</param>
/// <param name="Latency">The longest chain of dependent operations.</param>
internal sealed record LoopCost(int Operations, double Throughput, double Latency)
{
    private const int MostInFlight = 6;

    /// <summary>Beyond this a loop no longer fits the instruction caches, and takes long to compile.</summary>
    private const int MostInstructions = 3600;

    /// <summary>How many vectors must go through together to keep the execution units busy.</summary>
    public int VectorsInFlight => int.TryParse(Environment.GetEnvironmentVariable("XU"), out var u) ? u :
        Math.Clamp(Math.Min((int)Math.Ceiling(Latency / Throughput), MostInstructions / (Operations + 1)), 1, MostInFlight);

    public static LoopCost Of(IEnumerable<Sym> roots)
    {
        var readyAt = new Dictionary<Sym, double>();
        double products = 0, divider = 0, longest = 0;
        var operations = 0;
        foreach (var node in Graph.Order(roots))
        {
            double start = 0;
            foreach (var operand in node.Operands)
            {
                start = Math.Max(start, readyAt[operand]);
            }

            var latency = node.Op switch
            {
                Op.Constant or Op.Variable or Op.Negate => 0,
                Op.Multiply or Op.MultiplyAdd or Op.Scale => 4,
                Op.Divide => 14,
                Op.Sqrt => 20,
                _ => 3,
            };
            operations += latency > 0 ? 1 : 0;
            products += latency == 4 ? 1 : 0;
            divider += latency > 4 ? latency / 2.5 : 0;
            longest = Math.Max(longest, readyAt[node] = start + latency);
        }

        return new LoopCost(operations, 1 + Math.Max(Math.Max(products / 2, operations / 3.0), divider), longest);
    }
}
