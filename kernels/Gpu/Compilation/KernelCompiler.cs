using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>
/// ILGPU's compiler, set up for our kernels. It needs neither a device nor a driver. One of ILGPU's contexts compiles
/// one kernel at a time, so each thread that calls gets a context to itself, which later callers use again.
/// </summary>
internal sealed class KernelCompiler(KernelLanguage language) : IDisposable
{
    private readonly Lock gate = new();
    private readonly Stack<Backend> idle = [];

    public static Context CreateContext(bool withAlgorithms = false) => Context.Create(builder =>
    {
        // Below O2, pointers stay in the generic address space, which many OpenCL drivers lack.
        builder.Inlining(InliningMode.Aggressive).Optimize(OptimizationLevel.O2);
        builder.DebugSymbols(DebugSymbolsMode.Disabled);
        InstructionWriter.Register(builder);
        if (withAlgorithms)
        {
            builder.EnableAlgorithms();
        }
    });

    public static CompiledKernel Compile(KernelSource source, Backend backend)
    {
        var entry = EntryPointDescription.FromExplicitlyGroupedKernel(source.Method());
        var kernel = backend.Compile(entry, KernelSpecialization.Empty);

        // Kernels share next to nothing, and every later collection would have to walk what ILGPU keeps of them.
        using var phase = backend.Context.BeginCodeGeneration();
        phase.IRContext.ClearCache(ClearCacheMode.Default);
        return kernel;
    }

    /// <summary>The kernel's text, ready for a driver.</summary>
    public string Compile(KernelSource source)
    {
        var backend = (source.UsesAlgorithms ? null : TakeIdle())
            ?? language.CreateBackend(CreateContext(source.UsesAlgorithms));
        var kernel = Compile(source, backend);
        lock (gate)
        {
            idle.Push(backend);
        }

        return kernel is PTXCompiledKernel ptx
            ? KernelText.TidyPtx(ptx.PTXAssembly)
            : KernelText.TidyOpenCL(((CLCompiledKernel)kernel).Source);
    }

    public void Dispose()
    {
        while (TakeIdle() is { } backend)
        {
            backend.Dispose();
            backend.Context.Dispose();
        }
    }

    private Backend? TakeIdle()
    {
        lock (gate)
        {
            return idle.TryPop(out var backend) ? backend : null;
        }
    }
}
