namespace SweepEngine.Kernels.Gpu;

/// <summary>One way to run a pass on a device: by a kernel of its own, or as a tape.</summary>
/// <param name="Kernel">What is launched.</param>
/// <param name="Values">Its arguments.</param>
/// <param name="Arrays">The directory of the arrays that it looks up.</param>
/// <param name="Slots">The memory that it needs for each row.</param>
/// <param name="StepCost">Roughly, the operations in one of its steps.</param>
/// <param name="Repeats">Its number of steps, if all rows take the same.</param>
/// <param name="Pace">Sizes its launches.</param>
internal sealed record PassCode(
    LoadedKernel<Launch> Kernel,
    FixedValues Values,
    int Arrays,
    int Slots,
    int StepCost,
    long? Repeats,
    LaunchPace Pace);
