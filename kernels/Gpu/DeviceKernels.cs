using System.Collections.Concurrent;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Queues a kernel. Every kernel takes its settings, the columns, and the table that lists them.</summary>
internal delegate void LoadedKernel<TSettings>(
    AcceleratorStream stream, int threads, TSettings settings, ArrayView<double> memory, ArrayView<int> table);

/// <summary>
/// The kernels of one device. Each is loaded once, by the first thread that asks for it, while other threads load
/// others.
/// </summary>
internal sealed class DeviceKernels : IDisposable
{
    private readonly GpuDevice device;
    private readonly KernelLoader loader;
    private readonly ConcurrentDictionary<UInt128, Lazy<LoadedKernel<Launch>>> byFingerprint = [];
    private readonly ConcurrentDictionary<Pass, LoadedKernel<Launch>> byPass = [];
    private readonly Lazy<LoadedKernel<Movement>> move;
    private readonly Lazy<LoadedKernel<Selection>> select;
    private readonly bool isOpenCL;

    public DeviceKernels(GpuDevice device, KernelCache cache)
    {
        this.device = device;
        loader = new KernelLoader(device.Accelerator, cache);
        isOpenCL = device.Accelerator is CLAccelerator;
        SelectGroupSize = Allowed(isOpenCL ? SharedMemorySums.GroupSize : WarpSums.GroupSize);
        move = new(() => Load<Movement>(KernelSource.Move, Allowed(GpuLimits.GroupSize)));
        select = new(() => Load<Selection>(KernelSource.Select(isOpenCL), SelectGroupSize));
    }

    public LoadedKernel<Movement> Move => Awaited(move);

    public LoadedKernel<Selection> Select => Awaited(select);

    public int SelectGroupSize { get; }

    public bool HasLoaded(Pass pass) => byPass.ContainsKey(pass);

    public LoadedKernel<Launch> Of(Pass pass)
    {
        if (byPass.TryGetValue(pass, out var kernel))
        {
            return kernel;
        }

        using var timed = CompileClock.Start();
        var source = KernelSource.Of(pass);
        return byPass[pass] = byFingerprint.GetOrAdd(source.Fingerprint, _ => new(() => LoadPass(source))).Value;
    }

    public void Dispose() => loader.Dispose();

    private static T Awaited<T>(Lazy<T> kernel)
    {
        if (kernel.IsValueCreated)
        {
            return kernel.Value;
        }

        using var timed = CompileClock.Start();
        return kernel.Value;
    }

    private int Allowed(int groupSize) => Math.Min(groupSize, device.Accelerator.MaxNumThreadsPerGroup);

    private LoadedKernel<Launch> LoadPass(KernelSource source)
    {
        var kernel = Load<Launch>(source, Allowed(GpuLimits.GroupSize));
        if (isOpenCL)
        {
            device.Try($"compiling {source.Name}", () => LaunchOnNoRows(kernel));
        }

        return kernel;
    }

    /// <summary>
    /// Some OpenCL drivers finish compiling at the first launch, which would then count as a slow one.
    /// </summary>
    private void LaunchOnNoRows(LoadedKernel<Launch> kernel)
    {
        using var claim = device.Processor.Cores.Claim();
        using var stream = device.Accelerator.CreateStream();
        using var memory = device.Accelerator.Allocate1D<double>(1);
        using var table = device.Accelerator.Allocate1D<int>(1);
        var nothing = new Launch(default, new DeviceRows(0));
        kernel(stream, LaunchPace.FewestThreads, nothing, memory.View.BaseView, table.View.BaseView);
        stream.Synchronize();
    }

    private LoadedKernel<T> Load<T>(KernelSource source, int groupSize)
    {
        using var claim = device.Processor.Cores.Claim();
        var launcher = device.Try($"compiling {source.Name}", () => loader.Load(source))
            .CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, T, ArrayView<double>, ArrayView<int>>>();
        var queueing = new Lock();
        return (stream, threads, settings, memory, table) =>
        {
            var groups = new KernelConfig((threads - 1) / groupSize + 1, groupSize);

            // An OpenCL kernel holds its own arguments, so two runners must not set them at once.
            lock (queueing)
            {
                launcher(stream, groups, settings, memory, table);
            }
        };
    }
}
