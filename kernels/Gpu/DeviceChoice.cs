using ILGPU.Runtime.OpenCL;
using SweepEngine.Kernels.Backends;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Decides which devices a run uses. Each is a back end of its own, so a broken one costs only itself.
/// </summary>
internal static class DeviceChoice
{
    /// <exception cref="DeviceException">No device can be used.</exception>
    public static BackendSet Best(string backend, IBackend host, Action<string>? notify) =>
        Best(backend, DeviceSearch.Find(backend, host.Workers), host, notify);

    /// <summary>All usable devices of the best kind that a back end has.</summary>
    public static BackendSet Best(
        string backend, IReadOnlyList<FoundDevice> found, IBackend host, Action<string>? notify)
    {
        var best = found.Where(device => device.Problem is null).GroupBy(device => device.Kind).MinBy(kind => kind.Key);
        var candidates = new Queue<FoundDevice>(best ?? found.AsEnumerable());
        var reasons = new List<string>();
        while (candidates.TryDequeue(out var candidate))
        {
            if (TryOpen(candidate, host, reasons.Add) is { } first)
            {
                reasons.ForEach(reason => PassOver(reason, notify));
                return new BackendSet(first, candidates.Count == 0 ? null : () => Open(candidates, host, notify));
            }
        }

        throw new DeviceException(
            $"The {backend} back end cannot be used: "
            + string.Join(" ", reasons.DefaultIfEmpty(Drivers.Explain(backend) + ".")));
    }

    /// <summary>The cards that work, started one by one.</summary>
    public static IEnumerable<IBackend> Cards(IBackend host, Action<string>? notify) =>
        Open(FindCards(notify), host, notify);

    /// <summary>
    /// Integrated GPUs do not count: they are weak in double precision, and take their power from the cores.
    /// </summary>
    public static IEnumerable<FoundDevice> FindCards(Action<string>? notify)
    {
        static IEnumerable<FoundDevice> CardsOf(string backend) =>
            Drivers.MayHaveCard(backend)
                ? DeviceSearch.Find(backend, 1).Where(device => device.Kind == DeviceKind.Card)
                : [];

        if (Drivers.CudaFailure() is { } failure)
        {
            PassOver($"CUDA cannot be used: {failure}.", notify);
        }

        var hasCuda = false;
        foreach (var card in CardsOf(BackendCatalog.Cuda))
        {
            hasCuda |= card.Problem is null;
            yield return card;
        }

        // NVIDIA's driver offers the same cards through OpenCL.
        foreach (var card in CardsOf(BackendCatalog.OpenCL))
        {
            if (!hasCuda || card.Device is not CLDevice { Vendor: CLDeviceVendor.Nvidia })
            {
                yield return card;
            }
        }
    }

    public static IEnumerable<IBackend> Open(IEnumerable<FoundDevice> devices, IBackend host, Action<string>? notify) =>
        devices.Select(device => TryOpen(device, host, reason => PassOver(reason, notify))).OfType<IBackend>();

    private static void PassOver(string reason, Action<string>? notify) =>
        notify?.Invoke($"{reason} Going on without it.");

    private static GpuBackend? TryOpen(FoundDevice found, IBackend host, Action<string> explain)
    {
        try
        {
            return found.Problem is null
                ? new GpuBackend(found.Device, host)
                : throw new DeviceException($"{found.Device.Name}: {found.Problem}.");
        }
        catch (DeviceException error)
        {
            explain(error.Message);
            return null;
        }
    }
}
