using ILGPU.Runtime;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;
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

    public int BatchSize => Device.Limits.BatchSize;

    public int Width => Device.Limits.Width;

    public bool IsGpu => DeviceSearch.IsGpu(device);

    public IBackend Host => Device.Processor;

    public int RowsThatFit(long valuesPerRow) => Device.Limits.RowsThatFit(valuesPerRow);

    public IEnumerable<Action> Preparations =>
        [() => Load(() => Device.Kernels.Move), () => Load(() => Device.Kernels.Select)];

    public void ExpectLargeModel() => Device.HasLargeModel = true;

    public void Prepare(Pass pass)
    {
        if (!DeviceProgram.Of(pass).Program.HasCalls)
        {
            Load(() => Device.Kernels.Of(pass));
        }
    }

    public IPassRunner CreateRunner(int worker, CancellationToken cancellation) =>
        Device.Try("starting", () => new GpuRunner(Device, cancellation));

    public void Dispose() => Device.Dispose();

    private void Load(Func<Delegate> kernel) => Device.KeepOpenFor(() => kernel());
}
