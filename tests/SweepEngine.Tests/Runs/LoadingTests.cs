using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public class LoadingTests
{
    private const string Study = """
        analysis = "equilibrium"
        equations = "dN/dt = N*(1 - N/K) - m*N"
        initial.N = 1
        parameters = { K = { from = 1, to = 2, count = 3 }, m = { from = 0, to = 0.5, count = 3 } }
        """;

    [Fact]
    public void PointsAloneNeedNeitherTensorsNorTheDrawingLibraries()
    {
        using var scratch = new ScratchFolder();
        string[] unwanted = ["System.Numerics.Tensors.dll", "ScottPlot.dll", "SkiaSharp.dll", "SweepEngine.Plots.dll"];
        var assemblies = Directory.GetFiles(AppContext.BaseDirectory, "*.dll").Select(path => Path.GetFileName(path));
        var program = Path.GetFileName(ChildProcess.SweepPath);
        foreach (var name in assemblies.Except(unwanted).Concat([program, "sweep.runtimeconfig.json"]))
        {
            File.Copy(Path.Combine(AppContext.BaseDirectory, name), scratch[name]);
        }

        string[] run = ["run", "--backend", "cpu", "--points-only"];
        var map = scratch.Write("map.toml", Study);
        ChildProcess.Run(scratch[program], [.. run, map, "--out", scratch["map"]]).Expect();

        // Sobol indices do need tensors, which shows that they were out of reach.
        var sobol = scratch.Write("sobol.toml", """
            analysis = "evaluate"
            equations = "y = a + b"
            parameters = { a = { from = 0, to = 1 }, b = { from = 0, to = 1 } }
            sampling.count = 8
            sensitivity = { of = ["y_value"], method = "sobol" }
            """);
        var failed = ChildProcess.Run(scratch[program], [.. run, sobol, "--out", scratch["sobol"]]);
        Assert.Contains("System.Numerics.Tensors", failed.Error + failed.Out);
    }
}
