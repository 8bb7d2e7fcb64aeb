using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Tests.Gpu;

public class GpuRunnerTests
{
    /// <summary>
    /// Counts the steps of the Collatz sequence, which differ widely between neighbours, and scales the count.
    /// </summary>
    private static readonly Pass Collatz = BuildCollatz();

    [Theory]
    [InlineData("opencl", 1 << 24, 500_000)]
    [InlineData("opencl", 100_000, 0)]
    [InlineData("ilgpu-cpu", 20_000, 200)]
    public void ResultsDoNotDependOnWhereLaunchesAndBatchesAreCut(string name, long memory, long launchTicks)
    {
        using var backend = TestDevices.Open(name, new GpuLimits(memory, TimeSpan.FromTicks(launchTicks)));
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        double[] column = [.. Enumerable.Range(1, name == "opencl" ? 5000 : 900).Select(n => (double)n)];
        double[] expected = [.. column.Select((n, row) => row % 3 == 1 ? n : 0.5 * CollatzSteps((long)n))];

        column = runner.RunInPlace(
            Collatz,
            [.. column.Select((_, row) => row % 3 == 1 ? 0.0 : 1)],
            column,
            Array.ConvertAll(column, _ => 0.5));

        Assert.Equal(expected, column);
    }

    [Fact]
    public void TheLastFewRowsOfALoopGoToTheProcessor()
    {
        using var backend = TestDevices.Open("opencl", new GpuLimits(1 << 24, TimeSpan.Zero, MostStragglers: 4));
        double[] starts = [.. Enumerable.Range(1, 1000).Select(n => (double)n)];

        var results = backend.Run(Collatz, starts, starts);

        Assert.Equal(starts.Select(n => n * CollatzSteps((long)n)), results[0]);
        var launchesNeeded = starts.Select(n => CollatzSteps((long)n) + 1L).OrderDescending();
        Assert.Equal(launchesNeeded.ElementAt(4), backend.Device.Usage.PassLaunches);
    }

    [Fact]
    public void FinishedPointsTakeNoThreadInLaterLaunches()
    {
        using var backend = TestDevices.Open("opencl", new GpuLimits(1 << 24, TimeSpan.Zero));
        double[] starts = [.. Enumerable.Range(1, 1000).Select(n => (double)n)];
        backend.Run(Collatz, starts, starts);

        // With no time to spend, a launch is one step, and one more launch finds the point done.
        var steps = starts.Select(n => CollatzSteps((long)n) + 1L).ToList();
        Assert.Equal((steps.Max(), steps.Sum()), (backend.Device.Usage.PassLaunches, backend.Device.Usage.PassThreads));
    }

    [Theory]
    [InlineData("opencl", 0)]
    [InlineData("opencl", 500_000)]
    [InlineData("ilgpu-cpu", 500_000)]
    public void AllVariablesChangeAtOnceForExactlyTheStatedSteps(string name, long launchTicks)
    {
        var builder = new PassBuilder("rotate");
        var ring = builder.Carry(builder.Inputs(3));
        var (older, newer) = (builder.Carry(0), builder.Carry(1));
        (ring[0].Next, ring[1].Next, ring[2].Next) = (ring[1], ring[2], ring[0]);
        (older.Next, newer.Next) = (newer, older.Value + newer);
        using var backend = TestDevices.Open(name, new GpuLimits(1 << 20, TimeSpan.FromTicks(launchTicks)));

        var results = backend.Run(builder.Repeat(40, [ring[0], ring[1], ring[2], older]), [1], [2], [3]);

        Assert.Equal([2, 3, 1, 102_334_155], results.Select(column => column[0]));
    }

    [Theory]
    [InlineData("opencl")]
    [InlineData("ilgpu-cpu")]
    [InlineData("ptx")]
    public void NoCompilerChangesAnOperation(string name)
    {
        var builder = new PassBuilder("operations");
        Sym x = builder.Input(), y = builder.Input();
        Sym[] outputs =
        [
            x + 1e17 + -1e17, x * 1e300 * 1e-300, 1e17 - (1e17 - x),
            MultiplyAdd(x, y, -1), 1 / x, Floor(x), Sqrt(x), -Abs(x),
            Min(x, y), Max(x, y), Max(x, 1), (!(x < y) & !(1 <= x)).ToNumber(), (!(x <= y) | Equal(x, 0)).ToNumber(),
            Select(x < y, -0.0, 1), Select(x < y, double.PositiveInfinity, 123_456_789),
        ];
        double[] values = [double.NaN, double.NegativeInfinity, -2.5, -0.0, 0, 1e-310, 0.1, 1, 10, 1e200];
        double[] xs = [.. values.SelectMany(a => values.Select(_ => a))], ys = [.. values.SelectMany(_ => values)];
        using var backend = TestDevices.OpenAny(name);

        var results = backend.Run(builder.Map(outputs), xs, ys);

        var interpreter = new Interpreter([x, y], outputs);
        for (var row = 0; row < xs.Length; row++)
        {
            var expected = interpreter.Evaluate(xs[row], ys[row]).Select(value => $"{value:R}");
            Assert.Equal(expected, results.Select(column => $"{column[row]:R}"));
        }
    }

    [Theory]
    [InlineData("opencl", 1)]
    [InlineData("opencl", 2049)]
    [InlineData("opencl", 2_500_001)]
    [InlineData("ilgpu-cpu", 5000)]
    public void RowsAreChosenInOrderWithoutWaitingForACount(string name, int count)
    {
        using var backend = TestDevices.Open(name);
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        var random = new Random(count);
        double[] numbers = [.. Enumerable.Range(0, count).Select(row => (double)row)];
        double[] draws = [.. numbers.Select(_ => random.Next(10) is > 0 and var draw ? draw : double.NaN)];
        using var sheet = new Sheet(runner, count, [numbers, draws]);
        var waitsBefore = backend.Device.Usage.Waits;

        var most = sheet.All.WhereWithin(sheet.Point[1], 2, 9);
        var some = most.WhereWithin(sheet.Point[1], 1, 4);
        var none = some.WhereIs(sheet.Point[1], 5);
        none.Fill(sheet.Point[0], -1);
        var firsts = some.WhereNew(sheet.Point[1]);

        var kept = numbers.Where(row => draws[(int)row] is >= 2 and <= 4).ToArray();
        Assert.Equal((kept.Length, 0), (some.Count, none.Count));
        Assert.Equal(waitsBefore + 1, backend.Device.Usage.Waits);
        Assert.True(kept.SequenceEqual(some.Download(sheet.Point[0])[0].Take(some.Count)));
        var changes = kept.Where((row, i) => i == 0 || draws[(int)row] != draws[(int)kept[i - 1]]);
        Assert.True(changes.SequenceEqual(firsts.Download(sheet.Point[0])[0][..firsts.Count]));
    }

    [Fact]
    public void MoreCountsMayBePendingThanTheDeviceHasRoomFor()
    {
        using var backend = TestDevices.Open("opencl");
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        using var sheet = new Sheet(runner, 300, [[.. Enumerable.Range(0, 300).Select(row => (double)row)]]);
        List<RowSet> nested = [sheet.All];

        for (var lowest = 1; lowest <= 200; lowest++)
        {
            nested.Add(nested[^1].WhereWithin(sheet.Point[0], lowest, 300));
        }

        Assert.Equal(Enumerable.Range(100, 201).Reverse(), nested.Select(rows => rows.Count));
    }

    [Fact]
    public void StragglersThatAreSharedAmongCoresKeepTheirRows()
    {
        using var runner = new AllCoresRunner(new CpuBackend(5), CancellationToken.None);
        double[] starts = [.. Enumerable.Range(1, 333).Select(n => (double)n)];

        Assert.Equal(starts.Select(n => n * CollatzSteps((long)n)), runner.Run(Collatz, starts, starts)[0]);
    }

    [Fact]
    public void CancellingStopsAPassThatWouldNeverEnd()
    {
        using var backend = TestDevices.Open("opencl");
        using var source = new CancellationTokenSource(200);
        using var runner = backend.CreateRunner(0, source.Token);
        Assert.Throws<OperationCanceledException>(() => runner.Run(Collatz, [0.0], [1.0]));
    }

    [Fact]
    public void WorkersShareADevice()
    {
        using var backend = TestDevices.Open("opencl");
        Parallel.For(0, backend.Workers, worker =>
        {
            using var runner = backend.CreateRunner(worker, CancellationToken.None);
            for (var n = 1; n < 50; n++)
            {
                var result =
                    runner.Run(Collatz, [.. Enumerable.Repeat(n, 100)], [.. Enumerable.Repeat(worker, 100)])[0];
                Assert.All(result, value => Assert.Equal(worker * CollatzSteps(n), value));
            }
        });
    }

    [Fact]
    public void RunningOutOfMemoryGivesAPlainReason()
    {
        using var backend = TestDevices.Open("opencl");
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        var budget = backend.Device.Limits.Memory;

        var error = Assert.Throws<DeviceException>(() => (runner.Rent(1 << 30), runner.Rent(1 << 30)));

        Assert.EndsWith("failed while making room: it ran out of memory.", error.Message);
        Assert.InRange(backend.Device.Limits.Memory, 1, budget / 2);
    }

    /// <summary>The last budget is more than OpenCL gives one buffer, as when other programs hold the memory.</summary>
    [Theory]
    [InlineData(1L)]
    [InlineData(1L << 25)]
    [InlineData(1L << 40)]
    public void ColumnsKeepTheirValuesWhileTheMemoryGrows(long budget)
    {
        using var backend = TestDevices.Open("opencl", new GpuLimits(budget, TimeSpan.FromSeconds(1)));
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        int[] lengths = [1, 1000, 70_000, 63, 1_200_000, 65, 3_500_000];

        var columns = Array.ConvertAll(lengths, length =>
        {
            var column = runner.Rent(length);
            runner.Fill([column], length, new RowList(length));
            return column;
        });

        Assert.All(lengths.Zip(columns), one =>
            Assert.Equal(one.First, runner.Download([one.Second], one.First)[0].AsSpan(0, one.First).Count(one.First)));
    }

    /// <summary>The lists overlap and recur, and are together longer than the device's table.</summary>
    [Fact]
    public void ALaunchFindsItsOwnColumnsHoweverManyListsCameBefore()
    {
        using var backend = TestDevices.Open("opencl");
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        var (random, columns, expected) = (new Random(1), new Column[4000], new double[4000]);
        columns = Array.ConvertAll(columns, _ => runner.Rent(1));
        runner.Fill(columns, 0, new RowList(1));

        for (var turn = 1; turn <= 400; turn++)
        {
            var (first, count) = (10 * random.Next(200), 2000 - random.Next(2));
            runner.Fill(columns[first..(first + count)], turn, new RowList(1));
            expected.AsSpan(first, count).Fill(turn);
            Assert.Equal(expected, runner.Download(columns, 1).Select(column => column[0]));
        }
    }

    [Fact]
    public void StragglersAmongChosenRowsComeBackToTheirOwnRows()
    {
        using var backend = TestDevices.Open("opencl", new GpuLimits(1 << 24, TimeSpan.Zero, MostStragglers: 4));
        using var runner = backend.CreateRunner(0, CancellationToken.None);
        double[] starts = [.. Enumerable.Range(1, 1500).Select(n => (double)n)];
        double[] expected = [.. starts.Select(n => n % 3 == 0 ? n : CollatzSteps((long)n))];

        var results = runner.RunInPlace(
            Collatz, [.. starts.Select(n => n % 3)], starts, Array.ConvertAll(starts, _ => 1.0));

        Assert.Equal(expected, results);
    }

    [Fact]
    public void StretchesNeverOverlapAndJoinAgainWhenFreed()
    {
        var (free, random, held) = (new FreeStretches(), new Random(1), new List<(long Start, int Length)>());
        for (var turn = 0; turn < 3000 || held.Count > 0; turn++)
        {
            if (turn < 3000 && random.Next(40) >= held.Count)
            {
                var length = random.Next(1, 9);
                var start = free.Take(length);
                Assert.DoesNotContain(
                    held, other => other.Start < start + length && start < other.Start + other.Length);
                held.Add((start, length));
            }
            else
            {
                var one = held[random.Next(held.Count)];
                held.Remove(one);
                free.Give(one.Start, one.Length);
            }

            Assert.Equal(held.Select(one => one.Start + one.Length).DefaultIfEmpty().Max(), free.Used);
            Assert.InRange(free.Used, 0, 40 * 8);
        }
    }

    private static int CollatzSteps(long n) => n == 1 ? 0 : 1 + CollatzSteps(n % 2 == 0 ? n / 2 : 3 * n + 1);

    private static Pass BuildCollatz()
    {
        var builder = new PassBuilder("collatz");
        var (n, count) = (builder.Carry(builder.Input()), builder.Carry(0));
        var half = n.Value * 0.5;
        n.Next = Select(Equal(Floor(half), half), half, 3 * n.Value + 1);
        count.Next = count.Value + 1;
        return builder.Until(Equal(n, 1), [count.Value * builder.Input()]);
    }
}
