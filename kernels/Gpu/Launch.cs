namespace SweepEngine.Kernels.Gpu;

/// <summary>One launch of <see cref="PassKernel"/>. The flags are numbers because ILGPU cannot pass a bool.</summary>
/// <param name="RowCount">The rows in each table on the device.</param>
/// <param name="First">The first position in the list of unfinished rows.</param>
/// <param name="End">One past the last position.</param>
/// <param name="Steps">The most steps that a point may take.</param>
/// <param name="Starts">Whether the points come from the inputs rather than from an earlier launch.</param>
/// <param name="Finishes">Whether these are the last steps of a pass that takes a fixed number.</param>
internal readonly record struct Launch(int RowCount, int First, int End, int Steps, int Starts, int Finishes);
