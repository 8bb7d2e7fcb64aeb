using ILGPU;

namespace SweepEngine.Kernels.Gpu;

/// <summary>The kernel of every pass: each thread takes one row a bounded number of steps further.</summary>
internal static class PassKernel
{
    public static int ThreadIndex => Grid.IdxX * Group.DimX + Group.IdxX;

    public static void Advance<TPass>(Launch launch, ArrayView<double> memory, ArrayView<int> table)
        where TPass : struct, IDevicePass
    {
        var place = launch.First + ThreadIndex;
        if (place >= launch.End || place >= launch.Rows.Count(memory))
        {
            return;
        }

        var task = DeviceRows.Lookup(memory, launch.Tasks, place);
        var row = launch.Rows.At(memory, task);
        var values = launch.Values;
        var inputs = new DeviceRow(memory, table, launch.Inputs, row);
        var saved = new SavedRow(memory, launch.Saved + task, launch.Rows.Most, launch.Arrays);
        var pass = default(TPass);
        if (launch.Starts != 0)
        {
            pass.Start(values, saved, inputs);
        }
        else
        {
            pass.Load(values, saved);
        }

        var steps = 0;
        while (steps < launch.Steps && !pass.IsDone(values, saved))
        {
            // An address that seems to move keeps the compiler from bringing cold slots back into registers.
            var stride = launch.Rows.Most + (steps & launch.Zero);
            pass.Step(values, new SavedRow(memory, launch.Saved + task, stride, launch.Arrays));
            steps++;
        }

        if (steps >= launch.Steps && launch.Finishes == 0)
        {
            pass.Save(values, saved);
            memory[launch.Running + task] = 1;
            memory[launch.Signal] = launch.Round;
            return;
        }

        pass.Finish(values, saved, inputs, new DeviceRow(memory, table, launch.Outputs, row));
        if (launch.Finishes == 0)
        {
            memory[launch.Running + task] = 0;
        }
    }
}
