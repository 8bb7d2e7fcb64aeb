using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using SweepEngine.Kernels.Backends;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>
/// Lets NVIDIA's driver compile several kernels at once. The call that ILGPU loads a kernel with,
/// <c>cuModuleLoadDataEx</c>, compiles under a lock. The library calls of CUDA 12 do not, and they fill the driver's
/// own cache, from which ILGPU's call then takes the machine code.
/// </summary>
internal sealed unsafe class CudaDriverCache : IDisposable
{
    private const int Success = 0;

    private readonly delegate* unmanaged<nint*, nint, nint, nint, uint, nint, nint, uint, int> load;
    private readonly delegate* unmanaged<nint*, nint, int> getModule;
    private readonly delegate* unmanaged<nint, int> unload;

    /// <summary>They stay loaded, since unloading one may wait for all the kernels that are running.</summary>
    private readonly ConcurrentBag<nint> libraries = [];

    private CudaDriverCache(nint load, nint getModule, nint unload)
    {
        this.load = (delegate* unmanaged<nint*, nint, nint, nint, uint, nint, nint, uint, int>)load;
        this.getModule = (delegate* unmanaged<nint*, nint, int>)getModule;
        this.unload = (delegate* unmanaged<nint, int>)unload;
    }

    /// <summary>
    /// Null if the driver is too old, or would keep nothing, so that each kernel would be compiled twice.
    /// </summary>
    public static CudaDriverCache? Open()
    {
        var driver = Drivers.Load(BackendCatalog.Cuda);
        return NativeLibrary.TryGetExport(driver, "cuLibraryLoadData", out var load)
            && NativeLibrary.TryGetExport(driver, "cuLibraryGetModule", out var getModule)
            && NativeLibrary.TryGetExport(driver, "cuLibraryUnload", out var unload)
            && CanKeepCode()
            ? new CudaDriverCache(load, getModule, unload)
            : null;
    }

    /// <summary>Needs the card's context. If it fails, loading the kernel compiles it, or says why not.</summary>
    public void Warm(string ptx)
    {
        var text = Marshal.StringToCoTaskMemUTF8(ptx);
        nint library, module;
        if (load(&library, text, 0, 0, 0, 0, 0, 0) == Success)
        {
            // The driver loads libraries lazily: asking for the module is what compiles.
            _ = getModule(&module, library);
            libraries.Add(library);
        }

        Marshal.FreeCoTaskMem(text);
    }

    public void Dispose()
    {
        while (libraries.TryTake(out var library))
        {
            _ = unload(library);
        }
    }

    private static bool CanKeepCode()
    {
        var usual = OperatingSystem.IsWindows()
            ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ApplicationData), "NVIDIA")
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nv");
        var folder = Environment.GetEnvironmentVariable("CUDA_CACHE_PATH") is { Length: > 0 } named ? named : usual;
        var hasNoHome = folder == usual && !Path.IsPathRooted(usual);
        if (hasNoHome || Environment.GetEnvironmentVariable("CUDA_CACHE_DISABLE") is "1")
        {
            return false;
        }

        try
        {
            var probe = Path.Combine(Directory.CreateDirectory(folder).FullName, Path.GetRandomFileName());
            File.Create(probe, bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
