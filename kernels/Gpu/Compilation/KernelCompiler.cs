using System.Reflection;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>ILGPU's compiler, set up for our kernels. It needs neither a device nor a driver.</summary>
internal sealed class KernelCompiler : IDisposable
{
    private readonly Lock compiling = new();

    public Context Context { get; } = Context.Create(builder =>
    {
        // Below O2, pointers stay in the generic address space, which many OpenCL drivers lack.
        builder.Inlining(InliningMode.Aggressive).Optimize(OptimizationLevel.O2).DebugSymbols(DebugSymbolsMode.Disabled);
        InstructionWriter.Register(builder);
    });

    /// <summary>For the oldest architecture that current CUDA toolkits assemble. A run uses its card's own.</summary>
    public string Ptx(Pass pass) => Ptx(DevicePass.Of(pass).Kernel);

    public string Ptx(MethodInfo kernel)
    {
        using var backend = new PTXBackend(Context, CudaArchitecture.SM_75, CudaInstructionSet.ISA_70, null!);
        return ((PTXCompiledKernel)Compile(kernel, backend)).PTXAssembly;
    }

    public string OpenCL(Pass pass)
    {
        var capabilities = new CLCapabilityContext(
            float16: false, float64: true, genericAddressSpace: false, int64_Atomics: false, subGroups: false);
        using var backend = new CLBackend(Context, capabilities, CLDeviceVendor.Other, CLBackend.MinimumVersion);
        return ((CLCompiledKernel)Compile(DevicePass.Of(pass).Kernel, backend)).Source;
    }

    public CompiledKernel Compile(MethodInfo method, Backend backend)
    {
        var entry = EntryPointDescription.FromExplicitlyGroupedKernel(method);
        lock (compiling)
        {
            var kernel = backend.Compile(entry, KernelSpecialization.Empty);
            KernelText.Tidy(kernel);

            // Kernels share next to nothing, and every later collection would have to walk what ILGPU keeps of them.
            using var phase = Context.BeginCodeGeneration();
            phase.IRContext.ClearCache(ClearCacheMode.Default);
            return kernel;
        }
    }

    public void Dispose() => Context.Dispose();
}
