using System.IO.Compression;
using System.Runtime.InteropServices;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Report;

/// <summary>
/// The points that a report carries. Where the grid has too many, each cell keeps one real point, so that hovering shows
/// values that belong together: the point with the run's rarest outcome, and of those the nearest to the cell's centre.
/// </summary>
internal sealed class ReportSample : IPointReader
{
    private const int MostBytes = 9_000_000;
    private const int MostSlices = 72;
    private const int MostSide = 340;
    private const int MostAlongOneAxis = 5000;

    private readonly int[] ranks;
    private readonly int[] scores;
    private readonly double[] points;
    private readonly byte[] outcomes;
    private readonly uint[][] values;

    public ReportSample(Source source)
    {
        var plan = source.Study.Plan;
        var main = PlotAxes.Main(plan) is [] && PlotAxes.Scattered(plan) is { } sample ? [sample] : PlotAxes.Main(plan);
        var drawn = Array.ConvertAll(main, source.Of);
        var request = new PlotRequest("", PlotKind.Map) { At = Choices(source.Dimensions.Except(drawn)) };
        Slicing = new Slicing(source, request, drawn.ElementAtOrDefault(0), drawn.ElementAtOrDefault(1));
        var sampled = PlotAxes.Scattered(plan)?.Names ?? [];
        bool IsKept(StoredColumn column) => column.Axis is null ? column.Name != "point" : sampled.Contains(column.Axis);
        Kept = [.. source.Run.Points.Columns.Where(IsKept)];

        var room = Math.Max(1, MostBytes / (sizeof(double) + 1 + sizeof(uint) * Kept.Count) / Slicing.Slices.Count);
        Y = new Binning(Slicing.Y, Math.Min(MostSide, (int)Math.Sqrt(room)));
        X = new Binning(Slicing.X, Math.Min(Slicing.Y is null ? MostAlongOneAxis : MostSide, room / Y.Count));
        var cells = Slicing.Slices.Count * X.Count * Y.Count;
        (scores, points, outcomes) = (new int[cells], new double[cells], new byte[cells]);
        values = [.. Kept.Select(_ => new uint[cells])];
        Array.Fill(scores, int.MaxValue);

        // In a sample, favouring the rare would misstate the shares that the eye takes from it.
        var all = source.Census.Outcomes;
        int Rarer(PointOutcome than) => Slicing.X is { IsScattered: true } ? 0 : all.Count(other => other.Count < than.Count);
        ranks = [.. all.Select(outcome => outcome.IsUnsettled ? 0 : 1 + Rarer(outcome))];
    }

    public Slicing Slicing { get; }

    public Binning X { get; }

    public Binning Y { get; }

    public IReadOnlyList<StoredColumn> Kept { get; }

    public IEnumerable<StoredColumn> Columns => Kept;

    public void Add(PointRows rows)
    {
        double[][] columns = [.. Kept.Select(column => rows.Values[column])];
        var scattered = Slicing.X is { IsScattered: true };
        foreach (var slice in Slicing.Slices)
        {
            foreach (var run in Slicing.Runs(slice, rows))
            {
                for (int step = 0, row = run.Row; step < run.Count; step++, row += run.Step)
                {
                    var (x, y) = run.AlongX ? (run.X + step, run.Y) : (run.X, run.Y + step);
                    var cell = (slice.Index * Y.Count + Y.Cell(y)) * X.Count + X.Cell(x);
                    var distance = scattered
                        ? (int)(Subsampling.Hash(x) & 0xffff)
                        : (int)(0x7fff * (X.OffCentre(x) + Y.OffCentre(y)));
                    var score = ranks[rows.Outcomes[row]] << 16 | distance;
                    if (score < scores[cell])
                    {
                        (scores[cell], points[cell], outcomes[cell]) = (score, rows.First + row, rows.Outcomes[row]);
                        for (var column = 0; column < columns.Length; column++)
                        {
                            values[column][cell] = Shorten(columns[column][row]);
                        }
                    }
                }
            }
        }
    }

    /// <summary>The different values that are kept of a column.</summary>
    public IEnumerable<double> Distinct(int column) =>
        values[column].ToHashSet().Select(bits => BitConverter.UInt64BitsToDouble((ulong)bits << 32));

    /// <summary>Gzipped: every cell's point number, then each kept column, then every cell's outcome.</summary>
    public byte[] Pack()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(MemoryMarshal.AsBytes(points.AsSpan()));
            foreach (var column in values)
            {
                gzip.Write(MemoryMarshal.AsBytes(column.AsSpan()));
            }

            gzip.Write(outcomes);
        }

        return packed.ToArray();
    }

    // The upper half of a double has six digits, as a float does, but it also holds a trough of 1e-60.
    private static uint Shorten(double value) =>
        (uint)((BitConverter.DoubleToUInt64Bits(double.IsNaN(value) ? double.NaN : value) + 0x8000_0000) >> 32);

    /// <summary>
    /// The positions that a reader can choose from. Cases have first call, and the other axes share what is left.
    /// </summary>
    private static Dictionary<int, long[]> Choices(IEnumerable<Dimension> axes)
    {
        var (choices, room) = (new Dictionary<int, long[]>(), MostSlices);
        var waiting = new Queue<Dimension>(axes.Reverse().OrderBy(axis => axis.IsRange));
        while (waiting.TryDequeue(out var axis))
        {
            var share = axis.IsRange ? Math.Min(9, (int)(Math.Pow(room, 1.0 / (waiting.Count + 1)) + 1e-9)) : room;
            choices[axis.Index] = axis.Spread(share);
            room /= choices[axis.Index].Length;
        }

        return choices;
    }
}
