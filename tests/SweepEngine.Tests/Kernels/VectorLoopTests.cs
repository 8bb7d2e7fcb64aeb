using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Tests.Gpu;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Tests.Kernels;

public class VectorLoopTests
{
    public static TheoryData<int> Widths => [128, 256, 512];

    private static Pass Collatz()
    {
        var pass = new PassBuilder("collatz");
        var n = pass.Carry(pass.Input());
        var steps = pass.Carry(0);
        n.Next = Select(Equal(Floor(n.Value / 2) * 2, n), n.Value / 2, 3 * n.Value + 1);
        steps.Next = steps.Value + 1;
        return pass.Until(Equal(n, 1), [steps]);
    }

    private static double CollatzSteps(long n) => n == 1 ? 0 : 1 + CollatzSteps(n % 2 == 0 ? n / 2 : 3 * n + 1);

    private static double Logistic(double start, int steps) =>
        Enumerable.Range(0, steps).Aggregate(start, (value, _) => 4 * (value * (1 - value)));

    [Theory]
    [MemberData(nameof(Widths))]
    public void LanesThatFinishAtDifferentTimesAreRefilled(int bits)
    {
        foreach (var count in new[] { 1, 7, 9, 48, 1001 })
        {
            double[] starts = [.. Enumerable.Range(1, count).Select(n => (double)n)];
            var steps = Cpu.Run(Collatz(), [starts], (VectorWidth)bits)[0];
            Assert.Equal(starts.Select(n => CollatzSteps((long)n)), steps);
        }
    }

    [Fact]
    public void OnlyTheChosenRowsChangeWhenAColumnIsBothInputAndOutput()
    {
        using var backend = new CpuBackend(1);
        double[] column = [.. Enumerable.Range(1, 500).Select(n => (double)n)];
        double[] isChosen = [.. column.Select((_, row) => row % 3.0)];
        column = backend.CreateRunner(0, default).RunInPlace(Collatz(), isChosen, column);
        Assert.Equal(Enumerable.Range(1, 500).Select(n => (n - 1) % 3 != 0 ? CollatzSteps(n) : n), column);
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void AllStateChangesAtOnce(int bits)
    {
        var pass = new PassBuilder("fibonacci");
        var a = pass.Carry(0);
        var b = pass.Carry(pass.Input());
        var left = pass.Carry(1);
        var right = pass.Carry(2);
        b.Next = a.Value + b;
        a.Next = b;
        left.Next = right;
        right.Next = left;
        var result = Cpu.Run(pass.Repeat(11, [a, left, right]), [[1]], (VectorWidth)bits);
        Assert.Equal([89, 2, 1], result.Select(column => column[0]));
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void ARandomGraphTooLargeForOneMethodMatchesPlainArithmetic(int bits)
    {
        var random = new Random(bits);
        var pass = new PassBuilder("random");
        double[] inputs = [0.3, -1.7, 0.9];
        var nodes = pass.Inputs(3).Zip(inputs, (node, value) => (Node: node, Value: value)).ToList();
        var tests = new List<(Cond Node, bool Value)> { (nodes[0].Node < nodes[1].Node, false) };
        while (nodes.Count < 2500)
        {
            var (a, x) = nodes[random.Next(nodes.Count)];
            var (b, y) = nodes[random.Next(nodes.Count)];
            var (test, truth) = tests[random.Next(tests.Count)];
            tests.Add(random.Next(2) == 0 ? (test | (a <= b), truth || x <= y) : (!test & (a > b), !truth && x > y));
            nodes.Add(random.Next(6) switch
            {
                0 => (a + b, x + y),
                1 => (a / (1 + Abs(b)), x / (1 + Math.Abs(y))),
                2 => (Select(test, a, -b), truth ? x : -y),
                3 => (Sqrt(Abs(a)) - b, Math.Sqrt(Math.Abs(x)) - y),
                4 => (Max(Floor(a), b), Math.Max(Math.Floor(x), y)),
                _ => (Min(a, b), Math.Min(x, y)),
            });
        }

        double[][] columns = [.. inputs.Select(x => new[] { x })];
        var outputs = Cpu.Run(pass.Map(nodes.Select(node => node.Node)), columns, (VectorWidth)bits);
        Assert.Equal(nodes.Select(node => node.Value), outputs.Select(column => column[0]));
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void ARareRoutineChangesOnlyTheLanesThatAskForIt(int bits)
    {
        var pass = new PassBuilder("rare");
        var x = pass.Input();
        var output = Rarely(x > 2, new Routine(y => y * y), x, -x) + x;
        var result = Cpu.Run(pass.Map([output]), [[1, 3, 2, 0, 0, 1, 1, 1, 2, 5]], (VectorWidth)bits);
        Assert.Equal([0, 12, 0, 0, 0, 0, 0, 0, 0, 30], result[0]);
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void ALongStepGivesOneRowTheBitsThatItHasAmongMany(int bits)
    {
        // The logistic map magnifies any difference in rounding.
        const int Length = 400;
        const int Steps = 3;
        var builder = new PassBuilder("logistic");
        var x = builder.Carry(builder.Input());
        x.Next = Enumerable.Range(0, Length).Aggregate(x.Value, (value, _) => 4 * Abs(value * (1 - value)));
        var pass = builder.Repeat(Steps, [x]);
        double[] starts = [.. Enumerable.Range(1, 100).Select(n => n / 101.0)];
        var expected = Array.ConvertAll(starts, start => Logistic(start, Length * Steps));

        Assert.Equal(expected, Cpu.Run(pass, [starts], (VectorWidth)bits)[0]);
        Assert.Equal(expected[..1], Cpu.Run(pass, [starts[..1]], (VectorWidth)bits)[0]);
    }

    [Fact]
    public void ALoopIsCompiledInMidRunOnlyWhenItIsLong()
    {
        var builder = new PassBuilder("logistic");
        var x = builder.Carry(0.3);
        var left = builder.Carry(builder.Input());
        x.Next = 4 * Abs(x.Value * (1 - x.Value));
        left.Next = left.Value - 1;
        var pass = builder.Until(left.Value <= 0, [x]);
        using var backend = new CpuBackend(1);

        // With every core taken, the thread that runs the pass compiles it itself.
        var runners = LoopVariables.Each(Environment.ProcessorCount, worker => backend.CreateRunner(worker, default));
        foreach (var steps in new[] { 10, 300_000 })
        {
            var column = runners[0].Run(pass, [steps])[0];
            Assert.Equal(Logistic(0.3, steps), column[0]);
            Assert.Equal(steps > 10, backend.ProgramOf(pass).Step.IsCompiled);
        }
    }

    [Fact]
    public void CancellingStopsALoopThatWouldNeverEnd()
    {
        using var backend = new CpuBackend(1);
        using var cancellation = new CancellationTokenSource(50);
        var runner = backend.CreateRunner(0, cancellation.Token);
        Assert.Throws<OperationCanceledException>(() => runner.Run(Collatz(), [0.0]));
    }
}
