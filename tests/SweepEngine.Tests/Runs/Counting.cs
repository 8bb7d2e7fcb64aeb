using System.Collections.Concurrent;
using SweepEngine.Analyses;
using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Runs;
using SweepEngine.Studies;

namespace SweepEngine.Tests.Runs;

/// <summary>
/// Gives point n the rows 0 to n % 3 - 1 of a second table. A test can watch its batches and hold them up.
/// </summary>
internal class Counting(Action<PointBatch, IPassRunner>? begin = null) : IAnalysis
{
    private static readonly IAnalysis Real =
        AnalysisCatalog.Create(StudyLoader.Parse(Examples.Slow, overrides: ["k=1"]));

    /// <summary>The points of each batch that was finished.</summary>
    public ConcurrentQueue<double[]> Batches { get; } = [];

    public int Points => Batches.Sum(batch => batch.Length);

    public IReadOnlyList<ResultTable> Tables { get; init; } =
        [new("points", [PointStatus.Column]), new("peaks", [new("i")], 2)];

    public IEnumerable<Pass> Passes => [];

    public static StudyDefinition Study(int points) => StudyLoader.Parse($$"""
        analysis = "evaluate"
        equations = "y = n"
        parameters.n = { from = 0, to = {{points - 1}}, step = 1 }
        """);

    /// <summary>The second table in full: point, n and i.</summary>
    public static IEnumerable<(double, double, double)> Expected(int points) =>
        from n in Enumerable.Range(0, points)
        from i in Enumerable.Range(0, n % 3)
        select ((double)n, (double)n, (double)i);

    /// <summary>Keeps a runner busy until it is cancelled, if a condition holds.</summary>
    public static void Hold(bool condition, IPassRunner runner)
    {
        while (condition)
        {
            Real.Run(new PointBatch(1, []), runner);
            Thread.Sleep(1);
        }
    }

    public ResultRows[] Run(PointBatch batch, IPassRunner runner) => ((IAnalysis)this).Run(batch, runner);

    public Answer Compute(Sheet points)
    {
        var numbers = points.All.Download(points.Point)[0][..points.Count];
        begin?.Invoke(new PointBatch(points.Count, [numbers]), points.Runner);
        Batches.Enqueue(numbers);
        points.All.Fill(PointStatus.Column.Field, PointStatus.Ok);

        var rows = numbers.SelectMany((n, owner) => Enumerable.Range(0, (int)n % 3).Select(i => (owner, i))).ToList();
        var peaks = new Sheet(points.Runner, rows.Count, Field.Point(0));
        peaks.Upload(Sheet.Origin, [.. rows.Select(row => (double)row.owner)]);
        peaks.Upload(Tables[1]["i"], [.. rows.Select(row => (double)row.i)]);
        return new Answer(points, new TableRows(peaks.All, Sheet.Origin));
    }
}

/// <summary>Keeps the second table of each part that <see cref="Counting"/> computed.</summary>
internal sealed class Recorder : IPartSink
{
    private readonly ConcurrentDictionary<int, List<(double, double, double)>> parts = [];

    public IEnumerable<(double, double, double)> Rows =>
        parts.OrderBy(part => part.Key).SelectMany(part => part.Value);

    public ConcurrentQueue<int> Saved { get; } = [];

    public ConcurrentQueue<int> Accepted { get; } = [];

    public bool NeedsOrder { get; init; }

    public Action? BeforeAccepting { get; init; }

    public bool Begin(OpenPart part) => true;

    public void Save(OpenPart part) => Saved.Enqueue(part.Finished.Count);

    public void Accept(OpenPart part)
    {
        BeforeAccepting?.Invoke();
        var peaks = part.Tables[1];
        var points = Enumerable.Range((int)part.Range.First, part.Range.Count).Select(n => (double)n);
        Assert.Equal(points, part.Tables[0][0].ToArray());
        Assert.Equal(points, part.Tables[0][1].ToArray());
        Assert.True(parts.TryAdd(part.Number, [.. peaks[0].ToArray().Zip(peaks[1].ToArray(), peaks[2].ToArray())]));
        Accepted.Enqueue(part.Number);
    }
}
