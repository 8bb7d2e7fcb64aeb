using System.Reflection;
using System.Runtime.Loader;
using ILGPU.Runtime.OpenCL;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Choice;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu;

namespace SweepEngine.Tests.Gpu;

public class BackendCatalogTests
{
    [Theory]
    [InlineData("cpu", false)]
    [InlineData("auto", false)]
    [InlineData("ilgpu-cpu", true)]
    public void IlgpuIsLoadedOnlyWhenItIsNeeded(string name, bool needed)
    {
        var context = new WatchingContext();
        var catalog = context.LoadFromAssemblyPath(typeof(BackendSets).Assembly.Location)
            .GetType(typeof(BackendSets).FullName!)!;

        using var backend = (IDisposable)catalog.GetMethod(nameof(BackendSets.Open))!.Invoke(null, [name, 1])!;

        Assert.Equal(needed, context.Asked.Contains("ILGPU"));
    }

    [Fact]
    public void ABackEndWithNoDeviceSaysWhy()
    {
        var error = Assert.Throws<DeviceException>(() => DeviceChoice.Best("cuda", [], new CpuBackend(1), null));
        Assert.Matches("^The cuda back end cannot be used: .*(NVIDIA|macOS)", error.Message);
    }

    [Fact]
    public void ACardWithoutDoublesIsPassedOverWithItsReason()
    {
        var device = (CLDevice)TestDevices.Find("opencl");
        var hasDoubles = typeof(CLCapabilityContext).GetProperty(nameof(CLCapabilityContext.Float64))!;
        hasDoubles.SetValue(device.Capabilities, false);
        var card = DeviceSearch.Describe(device) with { Kind = DeviceKind.Card };
        var notes = new List<string>();

        Assert.Empty(DeviceChoice.Open([card], new CpuBackend(1), notes.Add));
        Assert.EndsWith("it has no double-precision arithmetic. Going on without it.", Assert.Single(notes));
    }

    [Fact]
    public void AllCardsAreUsedAndNothingSlower()
    {
        FoundDevice Pretend(DeviceKind kind) => new(TestDevices.Find("opencl"), kind, null);
        FoundDevice[] others = [Pretend(DeviceKind.Processor), Pretend(DeviceKind.Integrated)];

        var backends = DeviceChoice.Best(
            "opencl", [.. others, Pretend(DeviceKind.Card), Pretend(DeviceKind.Card)], new CpuBackend(1), null);

        backends.First.Dispose();
        Assert.Single(backends.Others!()).Dispose();
    }

    private sealed class WatchingContext : AssemblyLoadContext
    {
        public List<string?> Asked { get; } = [];

        protected override Assembly? Load(AssemblyName assemblyName)
        {
            Asked.Add(assemblyName.Name);
            return null;
        }
    }
}
