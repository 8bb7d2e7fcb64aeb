namespace SweepEngine.Kernels.Backends;

/// <summary>A back end cannot be used, or has stopped working. The message is a plain reason, fit to show.</summary>
internal sealed class DeviceException(string message, Exception? cause = null) : InvalidOperationException(message, cause)
{
    /// <summary>If a pass was running, how many of its first rows have their outputs. The others are untouched.</summary>
    public int RowsDone { get; init; }
}
