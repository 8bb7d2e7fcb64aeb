namespace SweepEngine.Kernels.Backends;

/// <summary>A back end cannot be used, or has stopped working. The message is a plain reason, fit to show.</summary>
internal sealed class DeviceException(string message, Exception? cause = null) : Exception(message, cause);
