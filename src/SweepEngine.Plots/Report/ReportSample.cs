using System.IO.Compression;
using System.Runtime.InteropServices;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Report;

/// <summary>
/// The points that a report carries. Where the grid has too many, each cell keeps one real point, so that hovering
/// shows values that belong together: the point with the run's rarest outcome, and of those the nearest to the cell's
/// centre.
/// </summary>
internal sealed class ReportSample : IPointReader
{
    /// <summary>In base 64 this is 12 MB, which leaves room for the scripts and some pictures within 20 MB.</summary>
    private const int MostBytes = 9_000_000;

    /// <summary>A browser draws a chart of no more than these at once.</summary>
    private const int MostSide = 340, MostAlongOneAxis = 5000;

    /// <summary>The slices that a reader can choose from, and the most values of one range among them.</summary>
    private const int MostSlices = 72, MostRangeValues = 9;

    private readonly IReadOnlyList<PointOutcome> listed;

    /// <summary>By outcome. Failed and undecided points rank first, and then the rarest.</summary>
    private readonly int[] ranks;

    /// <summary>
    /// By cell: its point's rank in the upper half, and distance from the centre in the lower. The least wins.
    /// </summary>
    private readonly int[] scores;

    private readonly double[] points;
    private readonly byte[] outcomes;
    private readonly uint[][] values;

    public ReportSample(PlotSource source)
    {
        var plan = source.Study.Plan;
        var sample = PlotAxes.Scattered(plan);
        var main = PlotAxes.Main(plan) is [] && sample is not null ? [sample] : PlotAxes.Main(plan);
        var drawn = Array.ConvertAll(main, source.Of);
        var request = new PlotRequest("", PlotKind.Map) { At = Choices(source.Dimensions.Except(drawn)) };
        Slicing = new Slicing(source, request, drawn.ElementAtOrDefault(0), drawn.ElementAtOrDefault(1));
        var sampled = sample?.Names ?? [];
        bool IsKept(StoredColumn column) => column.Axis is { } axis ? sampled.Contains(axis) : column.Name != "point";
        Kept = [.. source.Run.Points.Columns.Where(IsKept)];

        var bytesPerCell = sizeof(double) + sizeof(byte) + sizeof(uint) * Kept.Count;
        var room = Math.Max(1, MostBytes / bytesPerCell / Slicing.Slices.Count);
        Y = new Binning(Slicing.Y, Math.Min(MostSide, (int)Math.Sqrt(room)));
        X = new Binning(Slicing.X, Math.Min(Slicing.Y is null ? MostAlongOneAxis : MostSide, room / Y.Count));
        var cells = Slicing.Slices.Count * X.Count * Y.Count;
        scores = new int[cells];
        points = new double[cells];
        outcomes = new byte[cells];
        values = [.. Kept.Select(_ => new uint[cells])];
        Array.Fill(scores, int.MaxValue);

        // In a sample, favouring the rare would misstate the shares that the eye takes from it.
        listed = source.Census.Outcomes;
        var favoursRare = Slicing.X is not { IsScattered: true };
        int Rarer(PointOutcome than) => favoursRare ? listed.Count(other => other.Count < than.Count) : 0;
        ranks = [.. listed.Select(outcome => outcome.IsUnsettled ? 0 : 1 + Rarer(outcome))];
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
                        scores[cell] = score;
                        points[cell] = rows.First + row;
                        outcomes[cell] = rows.Outcomes[row];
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
    public IEnumerable<double> Distinct(int column) => values[column].ToHashSet().Select(Lengthen);

    /// <summary>What <see cref="ColourScale.Range"/> needs to know of a column's results, in all slices.</summary>
    public (double[] Extremes, List<double> Sample) Spread(int column)
    {
        var least = double.PositiveInfinity;
        var leastPositive = double.PositiveInfinity;
        var greatest = double.NegativeInfinity;
        var sample = new List<double>();
        bool[] isResult = [.. listed.Select(outcome => !outcome.IsUnsettled)];
        for (var cell = 0; cell < outcomes.Length; cell++)
        {
            var value = Lengthen(values[column][cell]);
            if (!double.IsFinite(value) || !isResult[outcomes[cell]])
            {
                continue;
            }

            least = Math.Min(least, value);
            leastPositive = value > 0 ? Math.Min(leastPositive, value) : leastPositive;
            greatest = Math.Max(greatest, value);
            if (Subsampling.Keeps(cell, outcomes.Length, ColourScale.SampleSize))
            {
                sample.Add(value);
            }
        }

        return ([least, greatest, leastPositive], sample);
    }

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

    /// <summary>
    /// The upper half of a double, rounded. It has six digits, as a float does, but can also hold 1e-60.
    /// </summary>
    private static uint Shorten(double value) =>
        (uint)((BitConverter.DoubleToUInt64Bits(double.IsNaN(value) ? double.NaN : value) + 0x8000_0000) >> 32);

    private static double Lengthen(uint upperHalf) => BitConverter.UInt64BitsToDouble((ulong)upperHalf << 32);

    /// <summary>
    /// The positions that a reader can choose from. Cases and lists get all that they need, and the ranges share what
    /// is left equally.
    /// </summary>
    private static Dictionary<int, long[]> Choices(IEnumerable<Dimension> axes)
    {
        var choices = new Dictionary<int, long[]>();
        var room = MostSlices;
        var waiting = new Queue<Dimension>(axes.Reverse().OrderBy(axis => axis.IsRange));
        while (waiting.TryDequeue(out var axis))
        {
            // The small addition keeps an exact root from being rounded down.
            var equalShare = (int)(Math.Pow(room, 1.0 / (waiting.Count + 1)) + 1e-9);
            var share = axis.IsRange ? Math.Min(MostRangeValues, equalShare) : room;
            choices[axis.Index] = axis.Spread(share);
            room /= choices[axis.Index].Length;
        }

        return choices;
    }
}
