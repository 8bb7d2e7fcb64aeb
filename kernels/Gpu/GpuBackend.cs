using ILGPU.Runtime;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// Runs passes through ILGPU on one or several devices. Workers take batches as they finish, so a faster card gets more.
/// </summary>
internal sealed class GpuBackend : IBackend
{
    /// <summary>More than the largest cards hold in flight.</summary>
    private const int FullBatch = 1 << 18;

    private readonly KernelCompiler compiler = new();
    private readonly List<GpuDevice> opened = [];

    /// <exception cref="DeviceException">A device could not be started.</exception>
    public GpuBackend(string name, IReadOnlyList<Device> devices, GpuLimits? limits = null)
    {
        Name = name;
        Description = string.Join(", ", devices.CountBy(device => device.Name.Trim())
            .Select(kind => kind.Value == 1 ? kind.Key : $"{kind.Value} x {kind.Key}"));
        try
        {
            opened.AddRange(devices.Select(device => new GpuDevice(device, compiler, limits)));
        }
        catch (DeviceException)
        {
            Dispose();
            throw;
        }
    }

    public string Name { get; }

    public string Description { get; }

    public IReadOnlyList<GpuDevice> Devices => opened;

    public int Workers => opened.Count * GpuLimits.RunnersPerDevice;

    public int BatchSize => Math.Min(FullBatch, opened.Min(device => device.Limits.RowsThatFit(valuesPerRow: 64)));

    public IPassRunner CreateRunner(int worker, CancellationToken cancellation) =>
        opened[worker % opened.Count].CreateRunner(cancellation);

    public void Dispose() => GpuDevice.Release([.. opened, compiler]);
}
