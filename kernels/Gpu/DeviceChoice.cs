using SweepEngine.Kernels.Backends;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Decides which of a back end's devices a run uses.</summary>
internal static class DeviceChoice
{
    /// <exception cref="DeviceException">No device can be used.</exception>
    public static IBackend OpenBest(string backend, int threads) => OpenBest(backend, DeviceSearch.Find(backend, threads));

    /// <summary>All usable devices of the best kind: a slower kind would only hold up the last batches.</summary>
    public static GpuBackend OpenBest(string backend, IReadOnlyList<FoundDevice> found)
    {
        if (found.Where(device => device.Problem is null).GroupBy(device => device.Kind).MinBy(kind => kind.Key) is { } best)
        {
            return new GpuBackend(backend, [.. best.Select(device => device.Device)]);
        }

        var reasons = found.Select(device => $"{device.Device.Name}: {device.Problem}").DefaultIfEmpty(Drivers.Explain(backend));
        throw new DeviceException($"The {backend} back end cannot be used: {string.Join("; ", reasons)}.");
    }

    /// <summary>Null if there is no card that works. Integrated GPUs do not count: they are weak in double precision.</summary>
    public static IBackend? OpenCards(string backend, Action<string>? notify) =>
        OpenCards(backend, DeviceSearch.Find(backend, 1), notify);

    public static GpuBackend? OpenCards(string backend, IReadOnlyList<FoundDevice> found, Action<string>? notify)
    {
        try
        {
            var cards = found.Where(device => device.Kind == DeviceKind.Card).ToList();
            return cards.Count > 0 ? OpenBest(backend, cards) : null;
        }
        catch (DeviceException error)
        {
            notify?.Invoke($"{error.Message} Going on without it.");
            return null;
        }
    }
}
