namespace SweepEngine.Kernels.Backends;

/// <summary>What a run can do about a <see cref="DeviceException"/>.</summary>
internal enum DeviceFault
{
    /// <summary>Another back end can go on.</summary>
    Stopped,

    /// <summary>A smaller batch may fit.</summary>
    OutOfMemory,

    /// <summary>Nothing: points that are already stored may be wrong too.</summary>
    WrongResults,
}

/// <summary>A back end cannot be used, or has stopped working. The message is a plain reason, fit to show.</summary>
internal sealed class DeviceException(string message, Exception? cause = null)
    : InvalidOperationException(message, cause)
{
    public DeviceFault Fault { get; init; }
}
