using System.Runtime.Loader;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using SweepEngine.Kernels.Backends;

namespace SweepEngine.Kernels.Gpu;

/// <summary>Finds the devices that ILGPU can reach, and says what stands in the way of the others.</summary>
internal static class DeviceSearch
{
    private const CLDeviceInfoType SharesHostMemory = (CLDeviceInfoType)0x1035;
    private const CLDeviceInfoType DriverVersion = (CLDeviceInfoType)0x102D;

    static DeviceSearch()
    {
        // ILGPU asks for the names that only development packages install.
        AssemblyLoadContext.GetLoadContext(typeof(Device).Assembly)!.ResolvingUnmanagedDll += (assembly, library) =>
            assembly != typeof(Device).Assembly ? 0 : library switch
            {
                "cuda" => Drivers.Load(BackendCatalog.Cuda),
                "OpenCL" => Drivers.Load(BackendCatalog.OpenCL),
                _ => 0,
            };
    }

    public static IReadOnlyList<FoundDevice> Find(string backend, int threads) => backend switch
    {
        BackendCatalog.Cuda => [.. CudaDevice.GetDevices(_ => true).Cast<CudaDevice>().Select(Describe)],
        BackendCatalog.OpenCL => [.. CLDevice.GetDevices(_ => true).Cast<CLDevice>().Select(Describe)],
        _ => [new FoundDevice(Simulator(threads), DeviceKind.Processor, null)],
    };

    public static bool IsGpu(Device device) => device is CudaDevice
        || (device is CLDevice other && other.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU));

    /// <summary>CUDA tells by its watchdog. OpenCL does not tell, so any GPU may.</summary>
    public static bool MayDriveScreen(Device device) => device switch
    {
        CudaDevice card => CudaAPI.CurrentAPI.GetDeviceAttribute(
            DeviceAttributeKind.CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT, card.DeviceId) != 0,
        _ => IsGpu(device),
    };

    /// <summary>The driver and what it is given, for a report.</summary>
    public static string Driver(Device device) => device switch
    {
        CudaDevice card => $"CUDA {card.DriverVersion}; the card is {card.Architecture}, and is given " +
            $"PTX {card.InstructionSet} for {((CudaCapabilityContext)card.Capabilities).TargetArchitecture}",
        CLDevice other => $"{other.PlatformName} {CLAPI.CurrentAPI.GetDeviceInfo(other.DeviceId, DriverVersion)}; " +
            $"{other.VendorName}, {other.CVersion}",
        _ => "none",
    };

    public static FoundDevice Describe(CLDevice device)
    {
        // ILGPU insists on the generic address space, which PoCL and others lack and our kernel does not use.
        typeof(CLCapabilityContext).GetProperty(nameof(CLCapabilityContext.GenericAddressSpace))!
            .SetValue(device.Capabilities, true);
        var isIntegrated = device.GetDeviceInfo(SharesHostMemory, out int shares) == CLError.CL_SUCCESS && shares != 0;
        var kind = !IsGpu(device) ? DeviceKind.Processor : isIntegrated ? DeviceKind.Integrated : DeviceKind.Card;
        var problem = device.Capabilities.Float64 ? null : "it has no double-precision arithmetic";
        return new FoundDevice(device, kind, problem);
    }

    private static FoundDevice Describe(CudaDevice device)
    {
        var isKnown = device.InstructionSet is { } set && PTXCodeGenerator.SupportedInstructionSets.Contains(set);
        var problem = $"ILGPU cannot compile for architecture {device.Architecture} with driver {device.DriverVersion}";
        var shares = CudaAPI.CurrentAPI.GetDeviceAttribute(
            DeviceAttributeKind.CU_DEVICE_ATTRIBUTE_INTEGRATED, device.DeviceId);
        var kind = shares == 0 ? DeviceKind.Card : DeviceKind.Integrated;
        return new FoundDevice(device, kind, isKnown ? null : problem);
    }

    /// <summary>The smallest warps that ILGPU allows, since it gives every lane a thread.</summary>
    private static CPUDevice Simulator(int threads) => new(2, 1, Math.Max(1, threads / 2));
}
