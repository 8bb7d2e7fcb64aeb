using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>The text that a driver compiles: PTX or OpenCL C, in some version and for some kind of device.</summary>
/// <param name="Description">Everything that the text depends on, apart from the kernel.</param>
/// <param name="CreateBackend">Makes ILGPU's generator of that text.</param>
internal sealed record KernelLanguage(string Description, Func<Context, Backend> CreateBackend)
{
    /// <summary>For the oldest architecture that current CUDA toolkits assemble. A run uses its card's own.</summary>
    public static KernelLanguage Ptx { get; } =
        ForCuda(new CudaCapabilityContext(CudaArchitecture.SM_75), CudaArchitecture.SM_75, CudaInstructionSet.ISA_70);

    public static KernelLanguage OpenCL { get; } = ForOpenCL(
        new CLCapabilityContext(
            float16: false, float64: true, genericAddressSpace: false, int64_Atomics: false, subGroups: false),
        CLDeviceVendor.Other,
        CLBackend.MinimumVersion);

    /// <summary>Null for ILGPU's CPU accelerator, which runs the IL itself.</summary>
    public static KernelLanguage? Of(Accelerator accelerator) => accelerator switch
    {
        CudaAccelerator cuda => ForCuda(cuda.Capabilities, cuda.Backend.Architecture, cuda.Backend.InstructionSet),
        CLAccelerator openCL => ForOpenCL(openCL.Capabilities, openCL.Vendor, openCL.CLStdVersion),
        _ => null,
    };

    private static KernelLanguage ForCuda(
        CudaCapabilityContext capabilities, CudaArchitecture architecture, CudaInstructionSet instructions) => new(
        $"PTX {instructions} {architecture} {capabilities.TargetArchitecture}",
        context => new PTXBackend(context, capabilities, architecture, instructions, null));

    private static KernelLanguage ForOpenCL(CLCapabilityContext has, CLDeviceVendor vendor, CLCVersion version) => new(
        $"OpenCL {version} {vendor} {has.Float16} {has.Float64} {has.Int64_Atomics} {has.SubGroups}",
        context => new CLBackend(context, has, vendor, version));
}
