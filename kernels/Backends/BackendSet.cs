namespace SweepEngine.Kernels.Backends;

/// <summary>The back ends that one name stands for.</summary>
/// <param name="First">Open already.</param>
/// <param name="Others">Looks for the rest and starts them as it is enumerated, which may take seconds.</param>
internal sealed record BackendSet(IBackend First, Func<IEnumerable<IBackend>>? Others = null);
