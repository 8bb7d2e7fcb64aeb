using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Tests.Gpu.GpuAnalysisTests;

namespace SweepEngine.Tests.Gpu;

/// <summary>Passes that a device runs as data give the processor's bits.</summary>
public class TapeTests
{
    private const string Web = """
        equations = "dN[i]/dt = N[i]*(1 - N[i] - s*sum(j, (0.5 + 0.5*sin(i*j + 3*i))*N[j]))"
        indices = { i = 48, j = "i" }
        parameters.s = [0.02, 0.1, 0.3]
        initial.N = 0.1

        """;

    private const string Ring = """
        equations = "du[i]/dt = sin(t)^2 - u[i]^1.5 + D*(u[wrap(i - 1)] - 2*u[i] + u[wrap(i + 1)])"
        indices.i = 260
        parameters.D = [1, 100]
        initial.u = "2 + cos(i)"

        """;

    [Theory]
    [InlineData(Web + "analysis = 'trajectory'\ntime.end = 2")]
    [InlineData(Web + "analysis = 'equilibrium'")]
    [InlineData(Ring + "analysis = 'trajectory'\ntime.end = 0.1\nsolver = { method = 'rodas5', rtol = 1e-4 }")]
    public void ALargeModelGivesWhatTheCpuDoes(string study)
    {
        using var backend = TestDevices.Open("opencl");
        backend.ExpectLargeModel();
        AssertSameAsCpu(StudyLoader.Parse(study), backend);
    }

    [Theory]
    [InlineData("opencl")]
    [InlineData("ilgpu-cpu")]
    public void ShortLaunchesOnOneRowAtATimeChangeNoBit(string device)
    {
        using var backend = TestDevices.Open(device, new GpuLimits(Memory: 1, TimeSpan.FromMilliseconds(1)));
        var study = Web + "analysis = 'trajectory'\ntime.end = 0.25\nsolver = { method = 'rk4', step = 0.1 }";
        AssertSameAsCpu(StudyLoader.Parse(study), backend);
    }

    /// <summary>Two rows take millions of steps, far beyond the time that so short a pass has as a tape.</summary>
    [Fact]
    public void RowsThatOutlastTheirTapeEndInTheCompiledKernel()
    {
        var builder = new PassBuilder("count");
        var goal = builder.Input();
        var count = builder.Carry(0);
        var sum = builder.Carry(0);
        count.Next = count.Value + 1;
        sum.Next = sum.Value + count.Next * 0.625;
        var pass = builder.Until(count.Value >= goal, [SymMath.Abs(sum)]);
        double[] goals = [0, 3, 5e6, 10, 4e6];
        using var backend = TestDevices.Open("ilgpu-cpu", new GpuLimits(1 << 20, TimeSpan.FromMilliseconds(10)));
        backend.ExpectLargeModel();

        Assert.Equal(goals.Select(last => 0.625 * last * (last + 1) / 2), backend.Run(pass, goals)[0]);
        Assert.True(backend.Device.Kernels.HasLoaded(pass));
    }
}
