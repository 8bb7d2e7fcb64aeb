using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Gpu.Tapes;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Chooses how one runner runs each pass. A tape is ready at once, and a kernel of the pass's own is many times as
/// fast. So a large model's pass is a tape until it has taken as long as compiling it would. Both give the same bits.
/// </summary>
internal sealed class PassCodes(GpuDevice device, DeviceMemory memory)
{
    /// <summary>About what ILGPU and a driver together take for an operation of a long kernel.</summary>
    private static readonly TimeSpan CompilingAnOperation = TimeSpan.FromMilliseconds(0.25);

    /// <summary>A tape's instruction waits for memory, and takes about as long as so many in registers.</summary>
    private const int InstructionCost = 30;

    private readonly DeviceArrays arrays = new(memory);
    private readonly Dictionary<Pass, PassCode> kernels = [];
    private readonly Dictionary<Pass, PassCode> tapes = [];
    private readonly Dictionary<Pass, TimeSpan> timeOnTape = [];

    /// <summary>How much longer a pass may run as a tape. It is not above 0 if the pass is to be compiled.</summary>
    public TimeSpan TimeLeftOnTape(Pass pass)
    {
        if (device.Kernels.HasLoaded(pass))
        {
            return TimeSpan.Zero;
        }

        var program = DeviceProgram.Of(pass);
        if (program.Program.HasCalls)
        {
            return TimeSpan.MaxValue;
        }

        return device.HasLargeModel && !pass.Precision.IsSingle && !device.Kernels.IsCached(pass)
            ? (program.StepCost + program.FixedCost) * CompilingAnOperation - timeOnTape.GetValueOrDefault(pass)
            : TimeSpan.Zero;
    }

    public void RecordTape(Pass pass, TimeSpan time) => timeOnTape[pass] = timeOnTape.GetValueOrDefault(pass) + time;

    public PassCode Compiled(Pass pass)
    {
        if (!kernels.TryGetValue(pass, out var code))
        {
            var program = DeviceProgram.Of(pass);
            var pace = new LaunchPace(program.StepCost, program.FixedCost, device.Limits.LaunchTime);
            var slots = program.Program.Slots.Length;
            var directory = arrays.Directory(program.Arrays);
            kernels[pass] = code = new PassCode(
                device.Kernels.Of(pass), program.Values, directory, slots, program.StepCost, pass.Repeats, pace);
        }

        return code;
    }

    /// <summary>A tape stays on the device for as long as the runner lasts.</summary>
    public PassCode Tape(Pass pass)
    {
        if (!tapes.TryGetValue(pass, out var code))
        {
            using var timed = CompileClock.Start();
            var tape = DeviceTape.Of(pass);
            var words = memory.Rent(tape.Words.Length);
            memory.Send(words, tape.Words);
            const int StepCost = InstructionCost * TapePass.InstructionsInStep;
            var columns = pass.Inputs.Length + pass.Outputs.Length;
            var pace = new LaunchPace(StepCost, columns + 1, device.Limits.LaunchTime);
            var values = tape.Layout.At(DeviceColumn.Place(words));
            var directory = arrays.Directory(tape.Arrays);
            tapes[pass] = code =
                new PassCode(device.Kernels.Tape, values, directory, tape.Slots, StepCost, Repeats: null, pace);
        }

        return code;
    }
}
