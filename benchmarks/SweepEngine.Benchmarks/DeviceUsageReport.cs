using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Choice;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Benchmarks;

/// <summary>
/// What a study asks of a device. The counts mean the same on PoCL as on a card, though the times do not.
/// </summary>
internal static class DeviceUsageReport
{
    public static void Print(string backend, string path, string[] settings)
    {
        var shape = new RunShape(StudyLoader.Load(path, settings));
        var layout = PartLayout.For(shape.Study, shape.ValuesPerPoint, shards: 1);
        using var device = BackendSets.Open(backend, Environment.ProcessorCount) as GpuBackend
            ?? throw new DeviceException($"The back end {backend} is not a device.");
        new RunLoop(shape, layout, layout.PartsOf(null), device, new DiscardingSink()).Run(CancellationToken.None);

        var usage = device.Device.Usage;
        Table.Heading("Points", "Launches of passes", "Their mean threads", "Other launches", "Waits");
        Table.Row(
            $"{layout.Points:N0}", $"{usage.PassLaunches:N0}", $"{usage.PassThreads / usage.PassLaunches:N0}",
            $"{usage.OtherLaunches:N0}", $"{usage.Waits:N0}");
    }
}
