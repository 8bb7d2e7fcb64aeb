using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.IR.Types;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using SweepEngine.Kernels.Backends;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>
/// Takes kernels from their source to a device, on any number of threads at once. ILGPU has no public way to load text
/// that it compiled earlier, so this calls two of its internal constructors.
/// </summary>
internal sealed class KernelLoader : IDisposable
{
    /// <summary>ILGPU passes a view to OpenCL as a buffer and its length.</summary>
    private const int FieldsOfAView = 2;

    private readonly Accelerator accelerator;
    private readonly KernelCache cache;
    private readonly KernelLanguage? language;
    private readonly KernelCompiler? compiler;
    private readonly CudaDriverCache? driverCache;
    private readonly CoreShare cores;
    private readonly Lock simulating = new();

    /// <summary>
    /// ILGPU emits and compiles a launcher for each kernel, though one serves all with its signature.
    /// </summary>
    private readonly ConcurrentDictionary<MethodInfo, MethodInfo> launchers = [];

    public KernelLoader(Accelerator accelerator, KernelCache cache, CoreShare cores)
    {
        this.cores = cores;
        this.accelerator = accelerator;
        this.cache = cache;
        language = KernelLanguage.Of(accelerator);
        compiler = language is null ? null : new KernelCompiler(language);
        driverCache = accelerator is CudaAccelerator ? CudaDriverCache.Open() : null;
    }

    public bool IsCached(KernelSource source) => language is not null && cache.Has(language, source.Fingerprint);

    /// <exception cref="RefusedKernelException">The driver would not take it.</exception>
    public Kernel Load(KernelSource source)
    {
        using var binding = accelerator.BindScoped();
        if (language is null)
        {
            lock (simulating)
            {
                return accelerator.LoadKernel(KernelCompiler.Compile(source, accelerator.GetBackend()));
            }
        }

        string text;
        using (cores.Claim())
        {
            text = cache.GetOrAdd(language, source.Fingerprint, () => compiler!.Compile(source));
            driverCache?.Warm(text);
        }

        // No core is claimed from here on, since a thread may only be waiting for the driver's lock.
        var compiled = Wrap(source.Signature, text);
        try
        {
            return Load(source.Signature, compiled);
        }
        catch (AcceleratorException error)
        {
            throw new RefusedKernelException(error, DriverLog.Of(accelerator, compiled));
        }
    }

    public void Dispose()
    {
        compiler?.Dispose();
        using var binding = accelerator.BindScoped();
        driverCache?.Dispose();
    }

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    private static extern PTXCompiledKernel NewPtxKernel(
        Context context, EntryPoint entry, CompiledKernel.KernelInfo? info, string text);

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    private static extern CudaKernel NewCudaKernel(CudaAccelerator card, PTXCompiledKernel code, MethodInfo? launcher);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_TypeContext")]
    private static extern IRTypeContext TypesOf(Context context);

    private CompiledKernel Wrap(MethodInfo signature, string text)
    {
        var context = accelerator.Context;
        var description = EntryPointDescription.FromExplicitlyGroupedKernel(signature);
        if (accelerator is not CLAccelerator openCL)
        {
            return NewPtxKernel(context, new EntryPoint(description, default, KernelSpecialization.Empty), null, text);
        }

        var entry = new SeparateViewEntryPoint(
            description, default, KernelSpecialization.Empty, TypesOf(context), FieldsOfAView);
        return new CLCompiledKernel(context, entry, null, text, openCL.CLStdVersion);
    }

    private Kernel Load(MethodInfo signature, CompiledKernel compiled)
    {
        if (launchers.TryGetValue(signature, out var launcher))
        {
            return compiled is PTXCompiledKernel ptx
                ? NewCudaKernel((CudaAccelerator)accelerator, ptx, launcher)
                : new CLKernel((CLAccelerator)accelerator, (CLCompiledKernel)compiled, launcher);
        }

        var kernel = accelerator.LoadKernel(compiled);
        launchers[signature] = kernel.Launcher!;
        return kernel;
    }
}

/// <summary>A driver would not compile a kernel.</summary>
/// <param name="cause">Its error.</param>
/// <param name="log">What it said of the kernel.</param>
internal sealed class RefusedKernelException(AcceleratorException cause, string log) : Exception(log, cause);
