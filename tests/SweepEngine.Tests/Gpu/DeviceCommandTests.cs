using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Gpu;

public sealed class DeviceCommandTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("ptx", "fma.rn.f64")]
    [InlineData("opencl", "kernel void")]
    public void KernelPrintsEveryPass(string target, string expected)
    {
        var printed = Outcome.OfSweep("kernel", Study("single"), "--target", target).Expect().Out;
        Assert.Contains(expected, printed);
        Assert.Matches(
            "(?s)// Pass: advance_taylor, in single precision.*// Pass: advance_rodas5, in double precision", printed);
    }

    [Fact]
    public void AnUnknownTargetIsBadInput() =>
        Assert.Contains("ptx", Outcome.OfSweep("kernel", Study("rk4"), "--target", "metal").Expect(2).Error);

    [Fact]
    public void ANamedBackEndWithNoDriverExitsWithItsReasonAndAutoTakesTheCpu()
    {
        Assert.SkipWhen(TestDevices.MayIncludeACard, "This machine may have a GPU.");
        Assert.StartsWith("The cuda back end cannot be used: ", Run("cuda", []).Expect(1).Error);
        Assert.False(Directory.Exists(scratch["out"]));
        Assert.Matches(@"(?s)cuda +cannot be used: \w.*auto +takes cpu", Outcome.OfSweep("devices").Expect().Out);
    }

    [Fact]
    public void ACompilerThatComputesWronglyFailsTheRunAndTheDeviceTest()
    {
        var faulty = PoclBuildFlags("-D_cl_floor=_cl_ceil");

        Assert.Contains("and the CPU disagree at x = ", Run("opencl", faulty).Expect(1).Error);
        Assert.Empty(Directory.GetFiles(scratch["out"], "*.parquet", SearchOption.AllDirectories));
        Assert.Matches(
            @"(?s)^sweep +\d.*points a second.*driver: Portable.*FAILED. It disagrees with the CPU on functions",
            Sweep(faulty, "devices", "--test").Expect(1).Out);
    }

    [Fact]
    public void AKernelThatWillNotCompileGivesAPlainReasonAndTheDriversLog()
    {
        var error = Run("opencl", PoclBuildFlags("-Dgoto=cannot_compile")).Expect(1).Error;
        Assert.Matches(
            @"failed while compiling \w+: its driver would not compile a kernel\.\n +.*cannot_compile", error);
    }

    [Theory]
    [InlineData("128", 0, "128-bit vectors")]
    [InlineData("wide", 1, "Set it to 128, 256 or 512")]
    public void TheVectorWidthCanBeForced(string bits, int exitCode, string expected)
    {
        var outcome = Run("cpu", new() { ["SWEEP_VECTOR_BITS"] = bits }).Expect(exitCode);
        Assert.Contains(expected, outcome.Out + outcome.Error);
    }

    private static Dictionary<string, string> PoclBuildFlags(string flags)
    {
        Requires.That(
            TestDevices.Find("opencl") is ILGPU.Runtime.OpenCL.CLDevice { PlatformName: "Portable Computing Language" },
            "PoCL");
        return new() { ["POCL_EXTRA_BUILD_FLAGS"] = flags };
    }

    private static Outcome Sweep(Dictionary<string, string> environment, params string[] arguments)
    {
        using var child = new ChildProcess(ChildProcess.SweepPath, arguments, environment: environment);
        return child.Wait();
    }

    private string Study(string name) => scratch.Write($"{name}.toml", GpuStudies.Text(name));

    private Outcome Run(string backend, Dictionary<string, string> environment) =>
        Sweep(
            environment,
            "run", Study("evaluate"), "--backend", backend, "--out", scratch["out"], "--points-only", "--quiet");
}
