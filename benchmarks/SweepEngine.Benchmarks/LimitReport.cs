using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission.Vectors;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Benchmarks;

/// <summary>
/// How far each loop is from the processor's arithmetic limit: the time that its useful steps would take if the busier
/// of the multipliers and the divider never paused, as a share of the time it does take.
/// </summary>
internal static class LimitReport
{
    private const int UnitSteps = 20000;

    public static void Print()
    {
        var product = UnitSeconds(x => MultiplyAdd(x, 0.5, 1));
        var quotient = UnitSeconds(x => 3 / x);
        var root = UnitSeconds(Sqrt);
        Console.WriteLine(
            $"ns for one lane: multiply-add {1e9 * product:F4}, division {1e9 * quotient:F3}, root {1e9 * root:F3}");
        Table.Heading(
            "Workload", "Pass", "Share of the time", "Multiplications", "Divisions and roots", "Share of the limit");
        var target = VectorInstructions.For((int)CpuBackend.Widest, Precision.Double).Target;
        foreach (var name in Workload.Names)
        {
            using var workload = new Workload(Workload.Study(name));
            var meter = new Meter((HostRunner)workload.Runner);
            workload.Run();
            workload.Analysis.Run(workload.Batch, meter);
            var total = Workload.BestSeconds(() => workload.Run());
            foreach (var (pass, (seconds, steps)) in meter.Totals.Where(entry => entry.Value.Seconds > 0.05 * total))
            {
                var operations = Graph.Order(new PassProgram(pass, target).Step).ConvertAll(node => node.Op);
                var products = operations.Count(op => Timing.Of(op).Unit == Unit.Multiplier);
                var quotients = operations.Count(op => op == Op.Divide);
                var roots = operations.Count(op => op == Op.Sqrt);
                var limit = steps * Math.Max(products * product, quotients * quotient + roots * root);
                var (ofTime, ofLimit) = ($"{seconds / total:P0}", $"{limit / seconds:P0}");
                Table.Row($"`{name}`", pass.Name, ofTime, $"{products}", $"{quotients + roots}", ofLimit);
            }
        }
    }

    /// <summary>The time for one operation on one lane, with enough independent ones to keep its unit busy.</summary>
    private static double UnitSeconds(Func<Sym, Sym> operation)
    {
        const int Chains = 8, Length = 16, Lanes = 256;
        var builder = new PassBuilder("unit");
        var chains = builder.Carry(Enumerable.Range(2, Chains).Select(start => Sym.Constant(start)));
        Array.ForEach(chains, chain =>
            chain.Next = Enumerable.Range(0, Length).Aggregate(chain.Value, (x, _) => operation(x)));
        var pass = builder.Repeat(UnitSteps, [Sum(chains.Values())]);
        using var backend = new CpuBackend(1, tiers: Tiers.Compiled);
        using var runner = (HostRunner)backend.CreateRunner(0, default);
        var seconds = Workload.BestSeconds(() =>
            runner.Run(pass, [], [new double[Lanes]], [.. Enumerable.Range(0, Lanes)]));
        return seconds / (1.0 * UnitSteps * Chains * Length * Lanes);
    }

    /// <summary>Times each call, and repeats it with a counter added to learn how many steps it needed.</summary>
    private sealed class Meter(HostRunner runner) : HostRunner
    {
        private readonly Dictionary<Pass, Pass> counting = [];

        public Dictionary<Pass, (double Seconds, double Steps)> Totals { get; } = [];

        public override void Run(Pass pass, double[][] inputs, double[][] outputs, ReadOnlySpan<int> rows)
        {
            int[] listed = [.. rows];
            var length = rows[^1] + 1;
            var spare = LoopVariables.Each(outputs.Length + 1, _ => new double[length]);
            var seconds = Workload.BestSeconds(() => runner.Run(pass, inputs, spare[..^1], listed), 3);
            if (!counting.TryGetValue(pass, out var counted))
            {
                counting[pass] = counted = WithCounter(pass);
            }

            runner.Run(counted, inputs, spare, rows);
            runner.Run(pass, inputs, outputs, rows);
            var (secondsSoFar, stepsSoFar) = Totals.GetValueOrDefault(pass);
            Totals[pass] = (secondsSoFar + seconds, stepsSoFar + spare[^1].Sum());
        }

        private static Pass WithCounter(Pass pass)
        {
            var counter = new LoopVariable(0);
            counter.Next = counter.Value + 1;
            return new Pass(
                pass.Name, pass.Inputs, [.. pass.State, counter], pass.Done, pass.Repeats, [.. pass.Outputs, counter]);
        }
    }
}
