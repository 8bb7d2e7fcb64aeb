using ILGPU;

namespace SweepEngine.Kernels.Gpu;

/// <summary>The kernel of every pass: each thread takes one row a bounded number of steps further.</summary>
internal static class PassKernel
{
    public static int ThreadIndex => Grid.IdxX * Group.DimX + Group.IdxX;

    /// <summary>An entry of a list of rows; without a list, the position itself.</summary>
    public static int Lookup(ArrayView<double> memory, int list, int position) =>
        list < 0 ? position : (int)memory[list + position];

    public static void Advance<TPass>(Launch launch, ArrayView<double> memory, ArrayView<int> table)
        where TPass : struct, IDevicePass
    {
        var place = launch.First + ThreadIndex;
        if (place >= launch.End)
        {
            return;
        }

        var task = Lookup(memory, launch.Tasks, place);
        var row = Lookup(memory, launch.Rows, task);
        var saved = new SavedRow(memory, launch.Saved + task, launch.Count);
        var pass = default(TPass);
        if (launch.Starts != 0)
        {
            pass.Start(saved, new DeviceRow(memory, table, launch.Inputs, row));
        }
        else
        {
            pass.Load(saved);
        }

        var steps = 0;
        while (steps < launch.Steps && !pass.IsDone())
        {
            // An address that seems to move keeps the compiler from bringing cold slots back into registers.
            pass.Step(new SavedRow(memory, launch.Saved + task, launch.Count + (steps & launch.Zero)));
            steps++;
        }

        if (steps < launch.Steps || launch.Finishes != 0)
        {
            pass.Finish(
                saved, new DeviceRow(memory, table, launch.Inputs, row), new DeviceRow(memory, table, launch.Outputs, row));
            memory[launch.Running + task] = 0;
        }
        else
        {
            pass.Save(saved);
            memory[launch.Running + task] = 1;
            memory[launch.Signal] = launch.Round;
        }
    }
}
