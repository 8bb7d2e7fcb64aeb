using System.Diagnostics;
using SweepEngine.Analyses;
using SweepEngine.Devices;
using SweepEngine.Kernels.Backends;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Studies;

namespace SweepEngine.Runs;

/// <summary>Checks a back end against the CPU on small studies, and times it.</summary>
internal static class DeviceTest
{
    private const int Steps = 1000;
    private const int CheckedPoints = 64;
    private const double ShortestTiming = 0.25;

    private const string Functions = """
        analysis = "evaluate"
        equations = '''
        a = exp(x) + log(x) + log10(x) + x^x + sqrt(x)
        b = sin(x) + cos(x * 1e9) + tan(x) + atan(x)
        c = sinh(x) + cosh(x) / tanh(x) + floor(x) + min(x, 1) - abs(x - 2)
        '''
        parameters.x = { from = 0.1, to = 3, count = 64 }
        """;

    private const string PredatorAndPrey = """
        equations = '''
        eaten = C * (1 - exp(-R))
        dR/dt = R * (1 - R / K) - eaten
        dC/dt = eaten - 0.6 * C
        '''
        parameters.K = { from = 0.5, to = 4, count = 64 }
        initial = { R = 1, C = 0.5 }
        """;

    private static readonly Lazy<IReadOnlyList<Job>> Jobs = new(() =>
    [
        new(Functions), Integration("double"), Integration("single"), new($"analysis = 'equilibrium'\n{PredatorAndPrey}"),
    ]);

    /// <summary>Steps of the classical Runge-Kutta method in a second, on a model with two states.</summary>
    /// <exception cref="DeviceException">The device fails, or disagrees with the CPU.</exception>
    public static (double InDouble, double InSingle) Run(IBackend backend, CancellationToken cancellation)
    {
        using var cpu = BackendCatalog.Open(BackendCatalog.Cpu, 1);
        foreach (var job in Jobs.Value)
        {
            var agreement = new Agreement(job.Analysis.Tables, job.Study.Solver);
            var batch = job.Points(CheckedPoints);
            var (actual, expected) = (job.Run(backend, 0, batch, cancellation), job.Run(cpu, 0, batch, cancellation));
            var differences = Enumerable.Range(0, batch.Count).Select(point =>
                agreement.Difference(actual, point, expected, point));
            if (differences.OfType<string>().FirstOrDefault() is { } difference)
            {
                throw new DeviceException($"It disagrees with the CPU: {difference}.");
            }
        }

        return (Time(backend, Jobs.Value[1], cancellation), Time(backend, Jobs.Value[2], cancellation));
    }

    private static Job Integration(string precision) => new($$"""
        analysis = "trajectory"
        time.end = {{Steps / 100}}
        solver = { method = "rk4", step = 0.01, precision = "{{precision}}" }
        {{PredatorAndPrey}}
        """);

    /// <summary>Gives every worker more and more points, until they take long enough to time.</summary>
    private static double Time(IBackend backend, Job job, CancellationToken cancellation)
    {
        for (long points = CheckedPoints; ; points *= 2)
        {
            var batch = job.Points((int)Math.Min(points, backend.BatchSize));
            var rounds = (int)(points / batch.Count);
            var started = Stopwatch.GetTimestamp();
            using var crew = new Crew(cancellation);
            var workers = crew.Start("time", backend.Workers, worker => job.Run(backend, worker, batch, crew.Token, rounds));
            Array.ForEach(workers, thread => thread.Join());
            crew.Rethrow();
            if (Stopwatch.GetElapsedTime(started).TotalSeconds is >= ShortestTiming and var seconds)
            {
                return (double)backend.Workers * rounds * batch.Count * Steps / seconds;
            }
        }
    }

    private sealed class Job
    {
        public Job(string text) => Analysis = AnalysisCatalog.Create(Study = StudyLoader.Parse(text));

        public StudyDefinition Study { get; }

        public IAnalysis Analysis { get; }

        /// <summary>The study's points, over and over.</summary>
        public PointBatch Points(int count) => Study.Plan.Batch(0, count);

        public ResultRows[] Run(IBackend backend, int worker, PointBatch batch, CancellationToken cancellation, int rounds = 1)
        {
            using var runner = backend.CreateRunner(worker, cancellation);
            return Enumerable.Range(0, rounds).Aggregate(Array.Empty<ResultRows>(), (_, _) => Analysis.Run(batch, runner));
        }
    }
}
