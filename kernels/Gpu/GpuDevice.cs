using System.Collections.Concurrent;
using System.Reflection;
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
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Queues a kernel on a stream. Every kernel takes its settings, the columns and the table that lists them.</summary>
internal delegate void LoadedKernel<TSettings>(AcceleratorStream stream, int threads, TSettings settings, DeviceMemory memory);

/// <summary>An open device and the kernels loaded on it, shared by its runners.</summary>
internal sealed class GpuDevice : IDisposable
{
    private readonly Device device;
    private readonly KernelCompiler compiler = new();
    private readonly ConcurrentDictionary<Pass, Lazy<LoadedKernel<Launch>>> kernels = [];
    private readonly Lazy<LoadedKernel<Movement>> move;
    private readonly Lazy<LoadedKernel<Selection>> select;
    private long launches;
    private long threads;

    public GpuDevice(Device device, IBackend processor, GpuLimits? limits)
    {
        this.device = device;
        Processor = processor;
        move = Compile<Movement>("move", () => typeof(ColumnKernels).GetMethod(nameof(ColumnKernels.Move))!);
        select = Compile<Selection>("select", () => typeof(ColumnKernels).GetMethod(nameof(ColumnKernels.Select))!);
        Limits = limits ?? LimitsOf(device);
        Accelerator = Try("starting", () => device switch
        {
            CPUDevice simulated => simulated.CreateCPUAccelerator(compiler.Context, CPUAcceleratorMode.Parallel),

            // By default a waiting thread spins, on a core that has points of its own to compute.
            CudaDevice card => card.CreateCudaAccelerator(compiler.Context, CudaAcceleratorFlags.ScheduleBlockingSync),
            _ => device.CreateAccelerator(compiler.Context),
        });
    }

    public Accelerator Accelerator { get; }

    public GpuLimits Limits { get; }

    /// <summary>Takes the stragglers.</summary>
    public IBackend Processor { get; }

    public LoadedKernel<Movement> Move => move.Value;

    public LoadedKernel<Selection> Select => select.Value;

    /// <summary>The launches of passes so far, and the threads in all of them.</summary>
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

    public LoadedKernel<Launch> Load(Pass pass) =>
        kernels.GetOrAdd(pass, key => Compile<Launch>(key.Name, () => DevicePass.Of(key).Kernel)).Value;

    public bool HasLoaded(Pass pass) => kernels.TryGetValue(pass, out var kernel) && kernel.IsValueCreated;

    public void Count(int launchedThreads)
    {
        Interlocked.Increment(ref launches);
        Interlocked.Add(ref threads, launchedThreads);
    }

    public DeviceException Failure(string activity, Exception error, string log = "")
    {
        var isFull = error is InsufficientMemoryException
            or CLException { Error: CLError.CL_MEM_OBJECT_ALLOCATION_FAILURE or CLError.CL_OUT_OF_HOST_MEMORY }
            or CLException { Error: CLError.CL_INVALID_BUFFER_SIZE }
            or CudaException { Error: nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY) };
        var reason = error switch
        {
            _ when isFull => "it ran out of memory",
            CLException { Error: CLError.CL_BUILD_PROGRAM_FAILURE or CLError.CL_INVALID_BUILD_OPTIONS }
                or CudaException { Error: nameof(CudaError.CUDA_ERROR_INVALID_PTX) } => "its driver would not compile a kernel",
            CLException other => $"its driver reported {other.Error}",
            _ => error.GetBaseException().Message.TrimEnd('.'),
        };
        return new DeviceException($"{device.Name} failed while {activity}: {reason}.{log}", error)
        {
            Fault = isFull ? DeviceFault.OutOfMemory : DeviceFault.Stopped,
        };
    }

    public void Dispose() => Release(Accelerator, compiler);

    public void Try(string activity, Action action) => Try(activity, () =>
    {
        action();
        return true;
    });

    public T Try<T>(string activity, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception error) when
            (error is AcceleratorException or InternalCompilerException or NotSupportedException or InsufficientMemoryException)
        {
            throw Failure(activity, error);
        }
    }

    /// <summary>Without a screen only Ctrl-C waits for a launch, and longer ones save the host work.</summary>
    private static GpuLimits LimitsOf(Device device) => DeviceSearch.MayDriveScreen(device)
        ? GpuLimits.For(device.MemorySize)
        : GpuLimits.For(device.MemorySize) with { LaunchTime = TimeSpan.FromSeconds(0.5) };

    private Lazy<LoadedKernel<T>> Compile<T>(string name, Func<MethodInfo> method) => new(() => Try($"compiling {name}", () =>
    {
        using var timed = CompileClock.Start();
        var compiled = compiler.Compile(method(), Accelerator.GetBackend());
        try
        {
            return Load<T>(compiled);
        }
        catch (AcceleratorException error)
        {
            throw Failure($"compiling {name}", error, DriverLog.Of(Accelerator, compiled));
        }
    }));

    private LoadedKernel<T> Load<T>(CompiledKernel compiled)
    {
        var launcher = Accelerator.LoadKernel(compiled)
            .CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, T, ArrayView<double>, ArrayView<int>>>();
        var groupSize = Math.Min(GpuLimits.GroupSize, Accelerator.MaxNumThreadsPerGroup);
        var queueing = new Lock();
        return (stream, threads, settings, memory) =>
        {
            var groups = new KernelConfig(XMath.DivRoundUp(threads, groupSize), groupSize);

            // An OpenCL kernel holds its own arguments, so two runners must not set them at once.
            lock (queueing)
            {
                launcher(stream, groups, settings, memory.Values, memory.Table.View);
            }
        };
    }
}
