using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Gpu.Compilation;

namespace SweepEngine.Kernels.Gpu;

/// <summary>An open device, shared by its runners.</summary>
internal sealed class GpuDevice : IDisposable
{
    private readonly Device device;
    private readonly Context context = KernelCompiler.CreateContext();
    private readonly Lock gate = new();

    /// <summary>The owner, and the threads that are compiling for it. The last of them closes the device.</summary>
    private int users = 1;
    private bool isDisposed;

    public GpuDevice(Device device, IBackend processor, GpuLimits? limits)
    {
        this.device = device;
        Processor = processor;
        Accelerator = Try("starting", () => device switch
        {
            CPUDevice simulated => simulated.CreateCPUAccelerator(context, CPUAcceleratorMode.Parallel),

            // By default a waiting thread spins, on a core that has other work to do.
            CudaDevice card => card.CreateCudaAccelerator(context, CudaAcceleratorFlags.ScheduleBlockingSync),
            _ => device.CreateAccelerator(context),
        });
        Limits = limits ?? GpuLimits.For(device, Try("starting", FreeMemory), processor.Workers);
        Kernels = new DeviceKernels(this, new KernelCache(KernelCache.UsualFolder));
    }

    public Accelerator Accelerator { get; }

    public DeviceKernels Kernels { get; }

    /// <summary>Each time that the device runs out of memory, later runners get half as much.</summary>
    public GpuLimits Limits { get; private set; }

    /// <summary>Takes the stragglers.</summary>
    public IBackend Processor { get; }

    /// <summary>Whether the study's kernels take so long to compile that its passes should start as tapes.</summary>
    public bool HasLargeModel { get; set; }

    public DeviceUsage Usage { get; } = new();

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

    /// <summary>
    /// Does work that the device's owner does not wait for. A driver's compiler cannot be interrupted, so the device
    /// stays open until the work ends. Nothing is done once the device is disposed of.
    /// </summary>
    public void KeepOpenFor(Action work)
    {
        lock (gate)
        {
            if (isDisposed)
            {
                return;
            }

            users++;
        }

        using var inside = Drivers.Enter();
        try
        {
            work();
        }
        finally
        {
            Leave();
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            if (isDisposed)
            {
                return;
            }

            isDisposed = true;
        }

        Leave();
    }

    public void Try(string activity, Action action) => Try(activity, () =>
    {
        action();
        return true;
    });

    /// <exception cref="DeviceException">In place of any error of ILGPU or the driver.</exception>
    public T Try<T>(string activity, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (RefusedKernelException refusal)
        {
            throw Failure(activity, refusal.InnerException!, log: refusal.Message);
        }
        catch (Exception error) when (error
            is AcceleratorException or InternalCompilerException or NotSupportedException
            or InsufficientMemoryException)
        {
            throw Failure(activity, error);
        }
    }

    /// <summary>OpenCL does not say how much other programs hold.</summary>
    private long FreeMemory() => Accelerator is CudaAccelerator card ? card.GetFreeMemory() : device.MemorySize;

    private void Leave()
    {
        lock (gate)
        {
            if (--users > 0)
            {
                return;
            }
        }

        Release(Kernels, Accelerator, context);
    }

    private DeviceException Failure(string activity, Exception error, string log = "")
    {
        var isFull = error is InsufficientMemoryException
            or CLException { Error: CLError.CL_MEM_OBJECT_ALLOCATION_FAILURE or CLError.CL_OUT_OF_HOST_MEMORY }
            or CLException { Error: CLError.CL_INVALID_BUFFER_SIZE }
            or CudaException { Error: nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY) };
        if (isFull && Limits is not null)
        {
            Limits = Limits with { Memory = Limits.Memory / 2 };
        }

        var isRefused = error
            is CLException { Error: CLError.CL_BUILD_PROGRAM_FAILURE or CLError.CL_INVALID_BUILD_OPTIONS }
            or CudaException { Error: nameof(CudaError.CUDA_ERROR_INVALID_PTX) };
        var reason = error switch
        {
            _ when isFull => "it ran out of memory",
            _ when isRefused => "its driver would not compile a kernel",
            CLException other => $"its driver reported {other.Error}",
            _ => error.GetBaseException().Message.TrimEnd('.'),
        };
        return new DeviceException($"{device.Name} failed while {activity}: {reason}.{log}", error)
        {
            Fault = isFull ? DeviceFault.OutOfMemory : DeviceFault.Stopped,
        };
    }
}
