using ILGPU;

namespace SweepEngine.Kernels.Gpu;

/// <summary>The one kernel: each thread takes one point a bounded number of steps further.</summary>
internal static class PassKernel
{
    /// <param name="launch">Which points to take, and how far.</param>
    /// <param name="inputValues">The values that <paramref name="patterns"/> refer to.</param>
    /// <param name="patterns">One for each input.</param>
    /// <param name="slots">The state of unfinished points between launches.</param>
    /// <param name="outputs">Written when a point finishes.</param>
    /// <param name="unfinished">The rows still to be done. Not read while starting, when that is all of them.</param>
    /// <param name="progress">For each thread, the steps it took, or their complement if its point finished.</param>
    public static void Advance<TPass>(
        Launch launch,
        ArrayView<double> inputValues,
        ArrayView<ColumnPattern> patterns,
        ArrayView<double> slots,
        ArrayView<double> outputs,
        ArrayView<int> unfinished,
        ArrayView<int> progress)
        where TPass : struct, IDevicePass
    {
        var position = launch.First + Grid.IdxX * Group.DimX + Group.IdxX;
        if (position >= launch.End)
        {
            return;
        }

        var pass = default(TPass);
        var row = position;
        if (launch.Starts != 0)
        {
            pass.Start(new InputRow(inputValues, patterns, row));
        }
        else
        {
            row = unfinished[position];
            pass.Load(new DeviceRow(slots, launch.RowCount, row));
        }

        var steps = 0;
        while (steps < launch.Steps && !pass.IsDone())
        {
            pass.Step();
            steps++;
        }

        if (steps < launch.Steps || launch.Finishes != 0)
        {
            pass.Finish(new InputRow(inputValues, patterns, row), new DeviceRow(outputs, launch.RowCount, row));
            steps = ~steps;
        }
        else
        {
            pass.Save(new DeviceRow(slots, launch.RowCount, row));
        }

        progress[position - launch.First] = steps;
    }
}
