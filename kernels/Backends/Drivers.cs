using System.Runtime.InteropServices;

namespace SweepEngine.Kernels.Backends;

/// <summary>
/// What can be learnt about GPU drivers without ILGPU, whose loading would delay every run on a machine with none.
/// </summary>
internal static class Drivers
{
    /// <summary>How Linux shows AMD's and other GPUs, and those that WSL passes through.</summary>
    private static readonly string[] DeviceFiles = ["/dev/kfd", "/dev/dri", "/dev/dxg"];

    private static int threadsInside;

    /// <summary>Whether a thread that nobody waits for may be inside a driver, which cannot be interrupted.</summary>
    public static bool AreBusy => Volatile.Read(ref threadsInside) > 0;

    /// <summary>Counts as <see cref="AreBusy"/> until the result is disposed of.</summary>
    public static BusyScope Enter()
    {
        Interlocked.Increment(ref threadsInside);
        return default;
    }

    /// <summary>
    /// False only if a back end certainly has no card. An OpenCL driver may be for the processor and is slow to start,
    /// so a device file is wanted too. NVIDIA's driver makes its device files only when it is first used.
    /// </summary>
    public static bool MayHaveCard(string backend) =>
        (backend == BackendCatalog.Cuda || OperatingSystem.IsWindows() || Array.Exists(DeviceFiles, Path.Exists))
        && Load(backend) != 0;

    /// <summary>The library of a back end's driver, or 0 if it is not installed.</summary>
    public static nint Load(string backend) =>
        NativeLibrary.TryLoad(Library(backend), out var handle) ? handle : 0;

    /// <summary>Why a back end has no devices at all.</summary>
    public static string Explain(string backend) => (backend == BackendCatalog.Cuda, Load(backend) != 0) switch
    {
        _ when OperatingSystem.IsMacOS() => "ILGPU reaches no GPU on macOS",
        (true, false) => $"no NVIDIA driver is installed ({Library(backend)} was not found)",
        (true, true) => CudaFailure() ?? "the NVIDIA driver reports no card",
        (false, false) => $"no OpenCL driver is installed ({Library(backend)} was not found)",
        (false, true) => "no OpenCL driver reports a device",
    };

    /// <summary>Why NVIDIA's driver will not start, if it is installed, unless it simply has no card.</summary>
    public static unsafe string? CudaFailure()
    {
        const int NoDevice = 100, StubLibrary = 34, VersionMismatch = 803;
        var library = Load(BackendCatalog.Cuda);
        if (library == 0 || !NativeLibrary.TryGetExport(library, "cuInit", out var init))
        {
            return null;
        }

        var code = ((delegate* unmanaged<uint, int>)init)(0);
        if (code is 0 or NoDevice or StubLibrary)
        {
            return null;
        }

        nint text = 0;
        if (NativeLibrary.TryGetExport(library, "cuGetErrorString", out var describe))
        {
            _ = ((delegate* unmanaged<int, nint*, int>)describe)(code, &text);
        }

        var description = Marshal.PtrToStringUTF8(text) ?? "unknown";
        var remedy = code == VersionMismatch
            ? "It has probably been updated, so restart the machine"
            : "See what nvidia-smi says";
        return $"the NVIDIA driver failed to start, with error {code} ({description}). {remedy}";
    }

    private static string Library(string backend) => backend == BackendCatalog.Cuda
        ? OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1"
        : OperatingSystem.IsWindows() ? "OpenCL.dll" : "libOpenCL.so.1";

    internal readonly struct BusyScope : IDisposable
    {
        public void Dispose() => Interlocked.Decrement(ref threadsInside);
    }
}
