using System.Collections.Concurrent;
using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Backends;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Queues <see cref="PassKernel.Advance"/> for one pass on a stream.</summary>
internal delegate void LoadedKernel(
    AcceleratorStream stream,
    Launch launch,
    ArrayView<double> inputValues,
    ArrayView<ColumnPattern> patterns,
    ArrayView<double> slots,
    ArrayView<double> outputs,
    ArrayView<int> unfinished,
    ArrayView<int> progress);

/// <summary>An open device and the kernels loaded on it, shared by its runners.</summary>
internal sealed class GpuDevice : IDisposable
{
    /// <summary>Small, so that a group fits even when each thread wants every register it can have.</summary>
    private const int GroupSize = 64;

    private readonly Device device;
    private readonly KernelCompiler compiler;
    private readonly ConcurrentDictionary<Pass, Lazy<LoadedKernel>> kernels = [];
    private long launches;
    private long threads;

    public GpuDevice(Device device, KernelCompiler compiler, GpuLimits? limits)
    {
        this.device = device;
        this.compiler = compiler;
        Limits = limits ?? GpuLimits.For(device.MemorySize);
        Accelerator = Try("starting", () => device is CPUDevice simulated
            ? simulated.CreateCPUAccelerator(compiler.Context, CPUAcceleratorMode.Parallel)
            : device.CreateAccelerator(compiler.Context));
    }

    public Accelerator Accelerator { get; }

    public GpuLimits Limits { get; }

    /// <summary>The launches so far, and the threads in all of them.</summary>
    public (long Launches, long Threads) Usage => (Interlocked.Read(ref launches), Interlocked.Read(ref threads));

    /// <summary>
    /// Frees what it can. A device that has failed also fails to free, and that must not hide the first reason.
    /// </summary>
    public static void Release(params ReadOnlySpan<IDisposable> resources)
    {
        foreach (var resource in resources)
        {
            try
            {
                resource.Dispose();
            }
            catch (AcceleratorException)
            {
                continue;
            }
        }
    }

    public IPassRunner CreateRunner(CancellationToken cancellation) => Try("starting", () => new GpuRunner(this, cancellation));

    public LoadedKernel Load(Pass pass) =>
        kernels.GetOrAdd(pass, key => new Lazy<LoadedKernel>(() => Try($"compiling {key.Name}", () => Compile(key)))).Value;

    public void Count(int launchedThreads)
    {
        Interlocked.Increment(ref launches);
        Interlocked.Add(ref threads, launchedThreads);
    }

    public DeviceException Failure(string activity, Exception error, int rowsDone = 0)
    {
        var reason = error switch
        {
            CLException { Error: CLError.CL_MEM_OBJECT_ALLOCATION_FAILURE or CLError.CL_OUT_OF_HOST_MEMORY }
                or CLException { Error: CLError.CL_INVALID_BUFFER_SIZE }
                or CudaException { Error: nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY) } => "it ran out of memory",
            CLException { Error: CLError.CL_BUILD_PROGRAM_FAILURE or CLError.CL_INVALID_BUILD_OPTIONS }
                or CudaException { Error: nameof(CudaError.CUDA_ERROR_INVALID_PTX) } => "its driver would not compile a kernel",
            CLException other => $"its driver reported {other.Error}",
            _ => error.GetBaseException().Message.TrimEnd('.'),
        };
        return new DeviceException($"{device.Name} failed while {activity}: {reason}.", error) { RowsDone = rowsDone };
    }

    public void Dispose() => Release(Accelerator);

    private T Try<T>(string activity, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception error) when (error is AcceleratorException or InternalCompilerException or NotSupportedException)
        {
            throw Failure(activity, error);
        }
    }

    private LoadedKernel Compile(Pass pass)
    {
        var compiled = compiler.Compile(pass, Accelerator.GetBackend());
        var kernel = Accelerator.LoadKernel(compiled);
        var launcher = kernel.CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, Launch, ArrayView<double>,
            ArrayView<ColumnPattern>, ArrayView<double>, ArrayView<double>, ArrayView<int>, ArrayView<int>>>();
        var groupSize = Math.Min(GroupSize, Accelerator.MaxNumThreadsPerGroup);
        var queueing = new Lock();
        return (stream, launch, inputValues, patterns, slots, outputs, unfinished, progress) =>
        {
            // An OpenCL kernel holds its own arguments, so two runners must not set them at once.
            lock (queueing)
            {
                var groups = new KernelConfig(XMath.DivRoundUp(launch.End - launch.First, groupSize), groupSize);
                launcher(stream, groups, launch, inputValues, patterns, slots, outputs, unfinished, progress);
            }
        };
    }
}
