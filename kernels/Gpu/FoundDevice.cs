using ILGPU.Runtime;

namespace SweepEngine.Kernels.Gpu;

/// <summary>From the most to the least promising.</summary>
internal enum DeviceKind
{
    /// <summary>A GPU with memory of its own.</summary>
    Card,

    /// <summary>A GPU that shares the processor's memory.</summary>
    Integrated,
    Processor,
}

/// <summary>A device and, if it cannot be used, why.</summary>
internal sealed record FoundDevice(Device Device, DeviceKind Kind, string? Problem);
