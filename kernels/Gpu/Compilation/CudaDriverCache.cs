using System.Runtime.InteropServices;
using SweepEngine.Kernels.Backends;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>
/// Lets NVIDIA's driver compile several kernels at once. The call that ILGPU loads a kernel with,
/// <c>cuModuleLoadDataEx</c>, compiles under a lock. The library calls of CUDA 12 do not, and they fill the driver's
/// own cache, from which ILGPU's call then takes the machine code.
/// </summary>
internal static unsafe class CudaDriverCache
{
    private const int Success = 0;

    private static readonly nint Driver = Drivers.Load(BackendCatalog.Cuda);

    /// <summary>
    /// Needs the card's context on this thread. If it fails, loading the kernel compiles it, or says why not.
    /// </summary>
    public static void Warm(string ptx)
    {
        if (Environment.GetEnvironmentVariable("CUDA_CACHE_DISABLE") is "1"
            || !NativeLibrary.TryGetExport(Driver, "cuLibraryLoadData", out var loadExport)
            || !NativeLibrary.TryGetExport(Driver, "cuLibraryGetModule", out var getModuleExport)
            || !NativeLibrary.TryGetExport(Driver, "cuLibraryUnload", out var unloadExport))
        {
            return;
        }

        var load = (delegate* unmanaged<nint*, nint, nint, nint, uint, nint, nint, uint, int>)loadExport;
        var getModule = (delegate* unmanaged<nint*, nint, int>)getModuleExport;
        var unload = (delegate* unmanaged<nint, int>)unloadExport;
        var text = Marshal.StringToCoTaskMemUTF8(ptx);
        nint library, module;
        if (load(&library, text, 0, 0, 0, 0, 0, 0) == Success)
        {
            // The driver loads libraries lazily: asking for the module is what compiles.
            _ = getModule(&module, library);
            _ = unload(library);
        }

        Marshal.FreeCoTaskMem(text);
    }
}
