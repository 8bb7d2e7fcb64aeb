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
    /// <summary>
    /// Columns up to this length cross the bus as one block, since a copy costs the host more than their bytes do.
    /// </summary>
    private const int ShortColumn = 1024;

    private const int LongestSheet = 1 << 21;

    private static readonly Column TheValue = new DeviceColumn(Movement.TheValue, 0),
        TheRow = new DeviceColumn(Movement.TheRow, 0), TheCopy = new DeviceColumn(Movement.TheCopy, 0);

    private readonly GpuDevice device;
    private readonly CancellationToken cancellation;
    private readonly AcceleratorStream stream;
    private readonly DeviceMemory memory;
    private readonly Lazy<IPassRunner> processor;
    private readonly Dictionary<Pass, LaunchPace> paces = [];
    private readonly Column signal;
    private double[] staged = [];
    private int stagedRoom;
    private int rounds;

    /// <summary>The most rows that a loop has had, against which others count as few. A map may have many for a point.</summary>
    private int widest;

    public GpuRunner(GpuDevice device, CancellationToken cancellation)
    {
        this.device = device;
        this.cancellation = cancellation;
        stream = device.Accelerator.CreateStream();
        memory = new DeviceMemory(stream, device.Limits.Memory / sizeof(double));
        signal = memory.Rent(1);
        Results = new(memory.Host.Allocate<double>);
        processor = new(() => device.Processor.CreateRunner(0, cancellation));
    }

    public ResultArrays Results { get; }

    /// <summary>Each sheet costs the host the same launches, however long it is. Passes need room beside it.</summary>
    public int AmpleRows(int valuesPerRow) => (int)Math.Clamp(memory.Spare * 2 / 3 / valuesPerRow, 1, LongestSheet);

    public IPassRunner For(int rows) => device.Limits.AreStragglers(rows, widest) ? processor.Value : this;

    /// <summary>Some drivers finish compiling at the first launch, so there is one, with nothing to do.</summary>
    public void Prepare(Pass pass) => device.Try($"compiling {pass.Name}", () =>
    {
        using var timed = CompileClock.Start();
        processor.Value.Prepare(pass);
        device.Load(pass)(stream, LaunchPace.FewestThreads, new Launch(0, -1, 0, 0, 0, 0), memory);
        memory.Wait();
    });

    public Column Rent(int length) => device.Try("making room", () => memory.Rent(length));

    public void Return(Column column) => memory.Return(column);

    public void Run(Pass pass, Column[] inputs, Column[] outputs, RowList rows) => device.Try($"running {pass.Name}", () =>
    {
        // Stragglers are not worth a long loop on the device, nor the driver's compiling.
        widest = Math.Max(widest, pass.Repeats == 0 ? 0 : rows.Count);
        if (For(rows.Count) != this && (pass.Repeats != 0 || !device.HasLoaded(pass)))
        {
            HandOver(pass, inputs, outputs, rows, new RowList(rows.Count));
            return;
        }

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
            if (starts == 0 && For(tasks.Count) != this)
            {
                HandOver(pass, inputs, outputs, rows, tasks);
                break;
            }

            var steps = (int)Math.Min(pace.Steps(tasks.Count), stepsLeft);
            stepsLeft -= steps;
            var entry = memory.Table.Enter(inputs, outputs);
            var round = new Launch(rows.Count, Place(rows.List), entry, entry + inputs.Length, Place(saved), Place(running),
                Place(signal), ++rounds, Place(tasks.List), End: tasks.Count, Steps: steps, Starts: starts,
                Finishes: stepsLeft == 0 ? 1 : 0);
            var left = RunRound(kernel, pace, round, tasks, running);
            Release(left == tasks ? default : tasks);
            tasks = left;
        }

        Release(tasks);
        Return(running);
        Return(saved);
    });

    public RowList Select(RowList rows, Column values, RowTest test) => device.Try("choosing rows", () =>
    {
        var isShort = rows.Count <= Selection.MostAtOnce;
        var selection = new Selection(isShort ? Selection.AtOnce : Selection.CountRuns, rows.Count, Place(rows.List),
            Place(values), 0, 0, test.OnlyNew ? 1 : 0, test.Low, test.High);
        Column runCounts = Rent(selection.Runs), kept = Rent(rows.Count);
        selection = selection with { RunCounts = Place(runCounts), Kept = Place(kept) };
        device.Select(stream, selection.Runs, selection, memory);
        var count = 0;
        foreach (var inRun in Read(runCounts, selection.Runs))
        {
            count += (int)inRun;
        }

        var needsList = count > 0 && count < rows.Count;
        if (needsList && !isShort)
        {
            device.Select(stream, selection.Runs, selection with { Stage = Selection.List }, memory);
        }

        Return(runCounts);
        if (!needsList)
        {
            Return(kept);
        }

        return count == rows.Count ? rows : new RowList(count, needsList ? kept : null);
    });

    public void Fill(Column[] columns, double value, RowList rows) =>
        Move(Array.ConvertAll(columns, _ => TheValue), columns, rows, Plain with { Value = value });

    public void Number(Column column, Numbering numbering, int count, Column? table = null) =>
        Move([table ?? TheRow], [column], new RowList(count), Plain with { Numbering = numbering });

    public void Copy(Column[] from, Column[] to, RowList rows, Column? fromIndex = null, Column? toIndex = null) =>
        Move(from, to, rows, Plain with { FromIndex = Place(fromIndex), ToIndex = Place(toIndex) });

    public void Spread(Column[] from, Column[] to, RowList rows, int copies) => Move(
        copies > 1 ? [TheRow, TheCopy, .. from] : [TheRow, .. from], to, new RowList(rows.Count * copies),
        Plain with { FromIndex = Place(rows.List), Numbering = new Numbering(Hold: copies) });

    public void Collect(Column[] from, Column[] to, RowList rows, int copies) => Move(
        LoopVariables.Each<Column>(to.Length, i => new DeviceColumn(Place(from[i % from.Length]) + i / from.Length, 0)), to,
        new RowList(rows.Count), Plain with { ToIndex = Place(rows.List), Numbering = new Numbering(Step: copies) });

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
            Number(column, pattern, values.Length, few);
            Return(few);
        }
    }

    public void Upload(Column[] columns, double[][] values, int count) =>
        device.Try("taking rows", () => UploadShort(columns, values, count));

    public double[][] Download(Column[] columns, int count) => device.Try("giving results", () =>
    {
        if (count <= ShortColumn && columns.Length > 0)
        {
            return DownloadShort(columns, count);
        }

        var arrays = Array.ConvertAll(columns, _ => Results.Rent(count));
        for (var i = 0; i < columns.Length; i++)
        {
            memory.Receive(columns[i], arrays[i], count);
        }

        memory.Wait();
        return arrays;
    });

    /// <summary>Queued copies use arrays that are about to be let go, so they are waited for.</summary>
    public void Dispose()
    {
        GpuDevice.Release(new Drain(stream), stream, memory);
        if (processor.IsValueCreated)
        {
            processor.Value.Dispose();
        }
    }

    private static Movement Plain => new(0, -1, 0, 0, -1, -1, new Numbering(Hold: 1), 0);

    private double[] Staged(int length) =>
        stagedRoom >= length ? staged : staged = memory.Host.Allocate<double>(stagedRoom = Math.Max(length, 2 * stagedRoom));

    /// <summary>Waits for the start of a column. The values last until the next transfer.</summary>
    private ReadOnlySpan<double> Read(Column column, int count)
    {
        memory.Receive(column, Staged(count), count);
        memory.Wait();
        return staged.AsSpan(0, count);
    }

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
            device.Move(stream, rows.Count, how with { Entry = memory.Table.Enter(to, from) }, memory);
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

        // Most loops end in their first round, and one value shows that sooner than counting does.
        var left = Read(signal, 1)[0] == round.Round ? Select(tasks, running, new RowTest(1, 1)) : default;
        pace.Record(tasks.Count / launches, left.Count / launches, round.Steps, Stopwatch.GetElapsedTime(started) / launches);
        return left;
    }

    /// <summary>The processor does the last few tasks from their start. Their inputs are untouched until they finish.</summary>
    private void HandOver(Pass pass, Column[] inputs, Column[] outputs, RowList rows, RowList tasks)
    {
        // A task is a position among the rows. Its list is spent anyway, so it becomes that of the rows themselves.
        if (tasks.List is not null && rows.List is not null)
        {
            Copy([rows.List], [tasks.List], new RowList(tasks.Count), fromIndex: tasks.List);
        }

        var (index, results) = (tasks.List ?? rows.List, Field.Many(outputs.Length));
        using var away = new Sheet(
            processor.Value, tasks.Count, inputs.Length == 0 ? [] : DownloadShort(inputs, tasks.Count, index));
        away.All.Run(pass, away.Point, results);
        UploadShort(outputs, away.All.Download(results), tasks.Count, index);
    }

    /// <summary>Room for some columns, one after another.</summary>
    private (Column Whole, Column[] Parts) Block(int columns, int count)
    {
        var block = Rent(columns * count);
        return (block, LoopVariables.Each<Column>(columns, i => new DeviceColumn(Place(block) + i * count, 0)));
    }

    private void UploadShort(Column[] columns, double[][] values, int count, Column? index = null)
    {
        var (block, parts) = Block(columns.Length, count);
        var joined = Staged(columns.Length * count);
        for (var i = 0; i < columns.Length; i++)
        {
            values[i].AsSpan(0, count).CopyTo(joined.AsSpan(i * count));
        }

        memory.Send(block, joined.AsSpan(0, columns.Length * count));
        Copy(parts, columns, new RowList(count), toIndex: index);
        Return(block);
    }

    private double[][] DownloadShort(Column[] columns, int count, Column? index = null)
    {
        var (block, parts) = Block(columns.Length, count);
        Copy(columns, parts, new RowList(count), fromIndex: index);
        Read(block, columns.Length * count);
        Return(block);
        return LoopVariables.Each(columns.Length, i => staged.AsSpan(i * count, count).ToArray());
    }

    private sealed class Drain(AcceleratorStream stream) : IDisposable
    {
        public void Dispose() => stream.Synchronize();
    }
}
