namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// One launch of <see cref="PassKernel"/>. Columns are given by their places in the device's memory, with -1 for none.
/// The flags are numbers because ILGPU cannot pass a bool.
/// </summary>
/// <param name="Values">The pass's fixed values.</param>
/// <param name="Rows">The rows that the pass runs on. A thread's task is a position among them.</param>
/// <param name="Inputs">The entry of the table at which the input columns start.</param>
/// <param name="Outputs">Likewise for the outputs.</param>
/// <param name="Saved">The state of unfinished tasks between launches.</param>
/// <param name="Running">
/// Unless these are the last steps, set to 1 for an unfinished task and to 0 for the others.
/// </param>
/// <param name="Signal">One value, which any unfinished task sets to <paramref name="Round"/>.</param>
/// <param name="Round">A number that earlier rounds of launches did not have.</param>
/// <param name="Tasks">The list of unfinished tasks.</param>
/// <param name="First">The first place in that list.</param>
/// <param name="End">One past the last.</param>
/// <param name="Steps">The most steps that a task may take.</param>
/// <param name="Starts">Whether the tasks come from the inputs rather than from an earlier launch.</param>
/// <param name="Finishes">Whether these are the last steps of a pass that takes a fixed number.</param>
/// <param name="Arrays">The directory of the arrays that the pass looks up.</param>
/// <param name="Zero">A 0 that the kernel's compiler does not know.</param>
internal readonly record struct Launch(
    FixedValues Values,
    DeviceRows Rows,
    int Inputs = 0,
    int Outputs = 0,
    int Saved = 0,
    int Running = 0,
    int Signal = 0,
    int Round = 0,
    int Tasks = -1,
    int First = 0,
    int End = 0,
    int Steps = 0,
    int Starts = 1,
    int Finishes = 0,
    int Arrays = -1,
    int Zero = 0);
