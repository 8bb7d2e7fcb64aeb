using System.Diagnostics;
using ILGPU.Runtime;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Runs passes on one stream of a device, in short launches between which finished points are dropped.</summary>
internal sealed class GpuRunner : IPassRunner
{
    private readonly GpuDevice device;
    private readonly CancellationToken cancellation;
    private readonly AcceleratorStream stream;
    private readonly DeviceBuffer<double> inputValues;
    private readonly DeviceBuffer<ColumnPattern> patterns;
    private readonly DeviceBuffer<double> slots;
    private readonly DeviceBuffer<double> results;
    private readonly DeviceBuffer<int> unfinished;
    private readonly DeviceBuffer<int> progress;
    private readonly Dictionary<Pass, LaunchPace> paces = [];

    public GpuRunner(GpuDevice device, CancellationToken cancellation)
    {
        this.device = device;
        this.cancellation = cancellation;
        stream = device.Accelerator.CreateStream();
        (inputValues, patterns, slots) = (new(stream), new(stream), new(stream));
        (results, unfinished, progress) = (new(stream), new(stream), new(stream));
    }

    public void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        var kernel = device.Load(pass);
        var capacity = device.Limits.RowsThatFit(inputs.Length + outputs.Length, DevicePass.Of(pass).SlotCount);
        for (var first = 0; first < rows.Count; first += capacity)
        {
            var count = Math.Min(capacity, rows.Count - first);
            try
            {
                Send(inputs, rows, first, count);
                Advance(pass, kernel, count);
                Receive(outputs, rows, first, count);
            }
            catch (AcceleratorException error)
            {
                throw device.Failure($"running {pass.Name}", error, rowsDone: first);
            }
        }
    }

    public void Dispose() => GpuDevice.Release(stream, inputValues, patterns, slots, results, unfinished, progress);

    private void Send(ReadOnlySpan<Feed> inputs, Rows rows, int first, int count)
    {
        var values = inputValues.Host(inputs.Length * count);
        var found = patterns.Host(inputs.Length);
        var used = 0;
        for (var i = 0; i < inputs.Length; i++)
        {
            var column = values.Slice(used, inputs[i].Column is null ? 1 : count);
            if (rows.Indices is null && inputs[i].Column is { } whole)
            {
                whole.AsSpan(first, count).CopyTo(column);
            }
            else
            {
                for (var row = 0; row < column.Length; row++)
                {
                    column[row] = inputs[i][rows[first + row]];
                }
            }

            found[i] = ColumnPattern.Pack(column, used);
            used += found[i].Count;
        }

        inputValues.Upload(used);
        patterns.Upload(inputs.Length);
    }

    /// <summary>Takes all unfinished points some steps further, round after round, until none is left.</summary>
    private void Advance(Pass pass, LoadedKernel kernel, int count)
    {
        var code = DevicePass.Of(pass);
        if (!paces.TryGetValue(pass, out var pace))
        {
            paces[pass] = pace = new LaunchPace(code.StepCost, code.FixedCost, device.Limits.LaunchTime);
        }

        slots.Reserve(code.SlotCount * count);
        results.Reserve(pass.Outputs.Length * count);
        progress.Reserve(count);
        var stepsLeft = pass.Repeats ?? long.MaxValue;
        for (var (left, starts) = (count, 1); left > 0; starts = 0)
        {
            var steps = (int)Math.Min(pace.Steps(left), stepsLeft);
            stepsLeft -= steps;
            left = RunRound(kernel, pace, new Launch(count, 0, left, steps, starts, stepsLeft == 0 ? 1 : 0));
            unfinished.Upload(left);
        }
    }

    /// <summary>Keeps the unfinished rows in order, since neighbours take similar steps, and returns their number.</summary>
    private int RunRound(LoadedKernel kernel, LaunchPace pace, Launch round)
    {
        var rows = unfinished.Host(round.RowCount);
        var kept = 0;
        for (var launch = round with { End = 0 }; launch.End < round.End;)
        {
            launch = round with { First = launch.End, End = Math.Min(round.End, launch.End + pace.Threads(round.Steps)) };
            var started = Stopwatch.GetTimestamp();
            kernel(stream, launch, inputValues.View, patterns.View, slots.View, results.View, unfinished.View, progress.View);
            var reports = progress.Download(launch.End - launch.First);
            var elapsed = Stopwatch.GetElapsedTime(started);

            var (totalSteps, mostSteps) = (0L, 0);
            for (var i = 0; i < reports.Length; i++)
            {
                var steps = Math.Max(reports[i], ~reports[i]);
                (totalSteps, mostSteps) = (totalSteps + steps, Math.Max(mostSteps, steps));
                if (reports[i] >= 0)
                {
                    rows[kept++] = round.Starts != 0 ? launch.First + i : rows[launch.First + i];
                }
            }

            pace.Record(reports.Length, totalSteps, mostSteps, elapsed);
            device.Count(reports.Length);

            // Only here is no copy under way.
            cancellation.ThrowIfCancellationRequested();
        }

        return kept;
    }

    private void Receive(ReadOnlySpan<double[]> outputs, Rows rows, int first, int count)
    {
        var values = results.Download(outputs.Length * count);
        for (var i = 0; i < outputs.Length; i++)
        {
            var column = values.Slice(i * count, count);
            if (rows.Indices is null)
            {
                column.CopyTo(outputs[i].AsSpan(first));
                continue;
            }

            for (var row = 0; row < count; row++)
            {
                outputs[i][rows[first + row]] = column[row];
            }
        }
    }
}
