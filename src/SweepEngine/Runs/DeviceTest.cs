using SweepEngine.Kernels.Backends;
using SweepEngine.Runs.Devices;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Runs;

/// <summary>How fast a back end computes the map of <see cref="DeviceTest"/>.</summary>
/// <param name="PointsPerSecond">Once it is compiled, with a device's check, and without storing.</param>
/// <param name="Points">How many were timed.</param>
/// <param name="Compiling">In seconds.</param>
internal sealed record MapSpeed(double PointsPerSecond, long Points, double Compiling);

/// <summary>Checks a device against the CPU on small studies, and times any back end on a real one.</summary>
internal static class DeviceTest
{
    public const string MapName = "attractor map of foraging-mode";

    private const int Side = 1024;

    private const string Functions = """
        analysis = "evaluate"
        equations = '''
        a = exp(x) + log(x) + log10(x) + x^x + sqrt(x)
        b = sin(x) + cos(x * 1e9) + tan(x) + atan(x)
        c = sinh(x) + cosh(x) / tanh(x) + floor(x) + min(x, 1) - abs(x - 2)
        '''
        parameters.x = { from = 0.1, to = 3, count = 32 }
        """;

    private const string PredatorAndPrey = """
        equations = '''
        eaten = C * (1 - exp(-R))
        dR/dt = R * (1 - R / K) - eaten
        dC/dt = eaten - 0.6 * C
        '''
        parameters.K = { from = 0.5, to = 4, count = 32 }
        initial = { R = 1, C = 0.5 }
        """;

    private static readonly (string Name, string Study)[] Checks =
    [
        ("functions", Functions),
        ("trajectories in double", Integration("double")),
        ("trajectories in single", Integration("single")),
        ("equilibria", $"analysis = 'equilibrium'\n{PredatorAndPrey}"),
    ];

    /// <summary>
    /// Runs the checks side by side, since compiling is most of each, and names those that are passed.
    /// </summary>
    /// <exception cref="DeviceException">
    /// After those before it: the device fails, or disagrees with the CPU.
    /// </exception>
    public static IEnumerable<string> Check(IBackend device, CancellationToken cancellation)
    {
        var failures = new DeviceException?[Checks.Length];
        using var threads = new ThreadGroup(cancellation);
        ThreadGroup.Join(threads.Start("check", Checks.Length, number =>
        {
            try
            {
                Check(Checks[number].Name, Checks[number].Study, device, threads.Token);
            }
            catch (DeviceException failure)
            {
                failures[number] = failure;
            }
        }));
        threads.Rethrow();
        foreach (var (check, failure) in Checks.Zip(failures))
        {
            yield return failure is null ? check.Name : throw failure;
        }
    }

    /// <summary>Computes more and more lines of the map, as a run would, until they last long enough to time.</summary>
    /// <exception cref="DeviceException">The device fails, or disagrees with the CPU.</exception>
    public static MapSpeed Time(
        IBackend backend, string precision, CancellationToken cancellation, double leastSeconds = 1)
    {
        var shape = new RunShape(StudyLoader.Parse($$"""
            model = "foraging-mode"
            analysis = "attractor"
            time.end = 70000
            solver.precision = "{{precision}}"
            initial = { R = 1, C = 1, P = 1 }

            [parameters]
            w = 1.79
            gamma = 1.75
            K = { from = 1, to = 10, count = {{Side}} }
            theta = { from = 0, to = 5, count = {{Side}} }
            """));
        var layout = new PartLayout(Side * Side, Side);
        var whole = new WorkClock();
        var ample = Math.Max(1 << 16, 4 * backend.Width);
        for (var lines = 1; ; lines *= 4)
        {
            var clock = new WorkClock();
            int[] parts = [.. Enumerable.Range(0, lines).Select(line => (2 * line + 1) * Side / (2 * lines))];
            new RunLoop(shape, layout, parts, backend, new DiscardingSink()).Run(cancellation);

            // The first line only compiles, and on few lines a card mostly waits for its slowest orbits.
            if (lines == Side || (lines > 1 && clock.Working >= (lines * Side < ample ? 4 : 1) * leastSeconds))
            {
                return new MapSpeed(lines * Side / clock.Working, lines * Side, whole.Compiling);
            }
        }
    }

    private static void Check(string name, string study, IBackend device, CancellationToken cancellation)
    {
        var shape = new RunShape(StudyLoader.Parse(study));
        var batch = shape.Study.Plan.Batch(0, (int)shape.Study.Plan.Count);
        using var runner = device.CreateRunner(0, cancellation);
        using var cpu = device.Host!.CreateRunner(0, cancellation);
        var actual = shape.Analysis.Run(batch, runner);
        var expected = shape.Analysis.Run(batch, cpu);
        var agreement = new Agreement(shape.Analysis.Tables, shape.Study.Solver);
        for (var point = 0; point < batch.Count; point++)
        {
            if (agreement.Difference(actual, point, expected, point) is { } difference)
            {
                throw new DeviceException($"It disagrees with the CPU on {name}: {difference}.");
            }
        }
    }

    private static string Integration(string precision) => $$"""
        analysis = "trajectory"
        time.end = 10
        solver = { method = "rk4", step = 0.01, precision = "{{precision}}" }
        {{PredatorAndPrey}}
        """;
}
