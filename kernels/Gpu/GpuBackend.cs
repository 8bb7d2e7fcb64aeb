using ILGPU.Runtime;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Runs passes through ILGPU on one device.</summary>
/// <exception cref="DeviceException">The device could not be started.</exception>
internal sealed class GpuBackend(Device device, IBackend host, GpuLimits? limits = null) : IBackend
{
    public GpuDevice Device { get; } = new(device, host, limits);

    public string Name => device.AcceleratorType switch
    {
        AcceleratorType.Cuda => BackendCatalog.Cuda,
        AcceleratorType.OpenCL => BackendCatalog.OpenCL,
        _ => BackendCatalog.IlgpuCpu,
    };

    public string Description => device.Name.Trim();

    public int Workers => GpuLimits.RunnersPerDevice;

    /// <summary>More than the largest cards hold in flight.</summary>
    public int BatchSize => 1 << 18;

    public IBackend Host => Device.Processor;

    public int RowsThatFit(long valuesPerRow) => Device.Limits.RowsThatFit(valuesPerRow);

    public IPassRunner CreateRunner(int worker, CancellationToken cancellation) => Device.CreateRunner(cancellation);

    public void Dispose() => Device.Dispose();
}
