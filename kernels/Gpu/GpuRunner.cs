using System.Diagnostics;
using ILGPU.Runtime;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using static SweepEngine.Kernels.Gpu.DeviceColumn;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Keeps columns on a device and works on them through one stream. A pass runs in short launches, between which the
/// finished rows are dropped there; the host learns only how many are left.
/// </summary>
internal sealed class GpuRunner : IPassRunner
{
    private readonly GpuDevice device;
    private readonly CancellationToken cancellation;
    private readonly AcceleratorStream stream;
    private readonly DeviceMemory memory;
    private readonly Lazy<IPassRunner> processor;
    private readonly Dictionary<Pass, LaunchPace> paces = [];
    private double[] staged = [];
    private int stagedRoom;

    public GpuRunner(GpuDevice device, CancellationToken cancellation)
    {
        this.device = device;
        this.cancellation = cancellation;
        stream = device.Accelerator.CreateStream();
        memory = new DeviceMemory(stream);
        Results = new(memory.Host.Allocate<double>);
        processor = new(() => device.Processor.CreateRunner(0, cancellation));
    }

    public ResultArrays Results { get; }

    public IPassRunner For(int rows, int outOf) => device.Limits.AreStragglers(rows, outOf) ? processor.Value : this;

    public Column Rent(int length) => device.Try("making room", () => memory.Rent(length));

    public void Return(Column column) => memory.Return(column);

    public void Run(Pass pass, Column[] inputs, Column[] outputs, RowList rows) => device.Try($"running {pass.Name}", () =>
    {
        var (code, kernel) = (DevicePass.Of(pass), device.Load(pass));
        if (!paces.TryGetValue(pass, out var pace))
        {
            paces[pass] = pace = new LaunchPace(code.StepCost, code.FixedCost, device.Limits.LaunchTime);
        }

        Column running = Rent(rows.Count), saved = Rent(pass.Repeats == 0 ? 0 : checked(code.SlotCount * rows.Count));
        var (tasks, stepsLeft) = (new RowList(rows.Count), pass.Repeats ?? long.MaxValue);
        for (var starts = 1; tasks.Count > 0; starts = 0)
        {
            cancellation.ThrowIfCancellationRequested();
            if (starts == 0 && For(tasks.Count, rows.Count) != this)
            {
                HandOver(pass, inputs, outputs, rows, tasks);
                break;
            }

            var steps = (int)Math.Min(pace.Steps(tasks.Count), stepsLeft);
            stepsLeft -= steps;
            var entry = memory.Enter([.. inputs, .. outputs]);
            var round = new Launch(rows.Count, Place(rows.List), entry, entry + inputs.Length, Place(saved), Place(running),
                Place(tasks.List), End: tasks.Count, Steps: steps, Starts: starts, Finishes: stepsLeft == 0 ? 1 : 0);
            var left = RunRound(kernel, pace, round, tasks, running);
            Release(tasks);
            tasks = left;
        }

        Release(tasks);
        Return(running);
        Return(saved);
    });

    public RowList Select(RowList rows, Column values, double low, double high) => device.Try("choosing rows", () =>
    {
        var selection = new Selection(Selection.CountRuns, rows.Count, Place(rows.List), Place(values), 0, 0, 0, low, high);
        Column runCounts = Rent(2 * selection.Runs), groupCounts = Rent(selection.Groups);
        selection = selection with { RunCounts = Place(runCounts), GroupCounts = Place(groupCounts) };
        device.Select(stream, selection.Runs, selection, memory);
        device.Select(stream, selection.Groups, selection with { Stage = Selection.CountGroups }, memory);
        memory.Receive(groupCounts, Staged(selection.Groups), selection.Groups);
        memory.Wait();

        var count = 0;
        foreach (var inGroup in staged.AsSpan(0, selection.Groups))
        {
            count += (int)inGroup;
        }

        var kept = count == 0 || (count == rows.Count && rows.List is null) ? null : Rent(count);
        if (kept is not null)
        {
            device.Select(stream, selection.Runs, selection with { Stage = Selection.List, Kept = Place(kept) }, memory);
        }

        Return(runCounts);
        Return(groupCounts);
        return new RowList(count, kept);
    });

    public void Fill(Column[] columns, double value, RowList rows) =>
        Move([], columns, rows, Plain with { Source = Movement.OfValue, Value = value });

    public void Number(Column column, Numbering numbering, int count) =>
        Move([], [column], new RowList(count), Plain with { Source = Movement.OfNumbers, Numbering = numbering });

    public void Copy(Column[] from, Column[] to, RowList rows, Column? fromIndex = null, Column? toIndex = null) =>
        Move(from, to, rows, Plain with { FromIndex = Place(fromIndex), ToIndex = Place(toIndex) });

    /// <summary>An axis of a grid goes up as its few values, and is laid out on the device.</summary>
    public void Upload(Column column, ReadOnlySpan<double> values)
    {
        if (values.IsEmpty)
        {
            return;
        }

        values.CopyTo(Staged(values.Length));
        var pattern = ColumnPattern.Pack(staged.AsSpan(0, values.Length));
        var few = pattern.Period == values.Length ? column : Rent(pattern.Period);
        device.Try("taking points", () => memory.Send(few, staged.AsSpan(0, pattern.Period)));
        if (few != column)
        {
            Move([few], [column], new RowList(values.Length), Plain with { Numbering = pattern });
            Return(few);
        }
    }

    public double[][] Download(Column[] columns, int count) => device.Try("giving results", () =>
    {
        var arrays = Array.ConvertAll(columns, _ => Results.Rent(count));
        for (var i = 0; i < columns.Length; i++)
        {
            memory.Receive(columns[i], arrays[i], count);
        }

        memory.Wait();
        return arrays;
    });

    /// <summary>Queued copies use arrays that are about to be let go, so they are waited for.</summary>
    public void Dispose() => GpuDevice.Release(new Drain(stream), stream, memory);

    private static Movement Plain => new(0, -1, 0, 0, Movement.OfColumns, -1, -1, new Numbering(Hold: 1), 0);

    private double[] Staged(int length) =>
        stagedRoom >= length ? staged : staged = memory.Host.Allocate<double>(stagedRoom = Math.Max(length, 2 * stagedRoom));

    private void Release(RowList rows)
    {
        if (rows.List is not null)
        {
            Return(rows.List);
        }
    }

    private void Move(Column[] from, Column[] to, RowList rows, Movement how) => device.Try("moving columns", () =>
    {
        if (rows.Count > 0 && to.Length > 0)
        {
            how = how with { Count = rows.Count, Rows = Place(rows.List), Columns = to.Length };
            device.Move(stream, rows.Count, how with { Entry = memory.Enter([.. to, .. from]) }, memory);
        }
    });

    /// <summary>Takes all unfinished tasks some steps further, and gives those that are still unfinished.</summary>
    private RowList RunRound(LoadedKernel<Launch> kernel, LaunchPace pace, Launch round, RowList tasks, Column running)
    {
        var (started, width, launches) = (Stopwatch.GetTimestamp(), pace.Threads(round.Steps), 0);
        for (var first = 0; first < round.End; first += width, launches++)
        {
            var threads = Math.Min(round.End - first, width);
            kernel(stream, threads, round with { First = first, End = first + threads }, memory);
            device.Count(threads);
        }

        if (round.Finishes != 0)
        {
            return default;
        }

        var left = Select(tasks, running, 1, 1);
        pace.Record(tasks.Count / launches, left.Count / launches, round.Steps, Stopwatch.GetElapsedTime(started) / launches);
        return left;
    }

    /// <summary>The processor does the last few tasks from their start. Their inputs are untouched until they finish.</summary>
    private void HandOver(Pass pass, Column[] inputs, Column[] outputs, RowList rows, RowList tasks)
    {
        var (cpu, few, index) = (processor.Value, new RowList(tasks.Count), Rent(tasks.Count));
        Number(index, new Numbering(Hold: 1), few.Count);
        foreach (var list in ((Column?[])[tasks.List, rows.List]).OfType<Column>())
        {
            Copy([list], [index], few, fromIndex: index);
        }

        // One block goes each way, since a copy costs the host more than its bytes do.
        var block = Rent(Math.Max(inputs.Length, outputs.Length) * few.Count);
        Column[] Parts(int count) => LoopVariables.Each<Column>(count, i => new DeviceColumn(Place(block) + i * few.Count, 0));
        Copy(inputs, Parts(inputs.Length), few, fromIndex: index);
        var values = Staged(block.Capacity);
        memory.Receive(block, values, Math.Max(1, inputs.Length * few.Count));
        memory.Wait();

        using var away = new Sheet(cpu, few.Count, Field.Many(inputs.Length));
        for (var i = 0; i < inputs.Length; i++)
        {
            away.Upload(away.Point[i], values.AsSpan(i * few.Count));
        }

        var results = Field.Many(outputs.Length);
        away.All.Run(pass, away.Point, results);
        foreach (var (i, column) in away.All.Download(results).Index())
        {
            column.AsSpan(0, few.Count).CopyTo(values.AsSpan(i * few.Count));
        }

        memory.Send(block, values.AsSpan(0, outputs.Length * few.Count));
        Copy(Parts(outputs.Length), outputs, few, toIndex: index);
        Return(block);
        Return(index);
    }

    private sealed class Drain(AcceleratorStream stream) : IDisposable
    {
        public void Dispose() => stream.Synchronize();
    }
}
