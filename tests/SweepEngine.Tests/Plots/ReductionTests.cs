using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Plots;

public class ReductionTests
{
    [Fact]
    public void SlicesFindEachOfTheirPointsOnceWhereverBatchesAreCut()
    {
        using var run = TestRun.Of("""
            analysis = "evaluate"
            equations = "z = a + b + c + d"
            parameters = { a = [1, 2, 3], b = [1, 2], c = [1, 2, 3, 4, 5] }
            cases = { one = { d = 1 }, two = { d = 2 } }
            """);
        var source = new PlotSource(run.Stored, CancellationToken.None);
        var random = new Random(1);
        var axes = source.Dimensions.Take(3).ToArray();
        foreach (var (x, y) in axes.SelectMany(x => axes.Where(y => y != x).Append(null).Select(y => (x, y))))
        {
            var slicing = new Slicing(source, new PlotRequest("", PlotKind.Map), x, y, mostPanels: 60);
            var seen = new List<long>();
            for (int first = 0, count; first < 60; first += count)
            {
                count = Math.Min(60 - first, random.Next(1, 14));
                var rows = new PointRows(first, count, [], new Dictionary<StoredColumn, double[]>());
                var runs = from slice in slicing.Slices from along in slicing.Runs(slice, rows) select (slice, along);
                foreach (var (slice, along) in runs)
                {
                    foreach (var step in Enumerable.Range(0, along.Count))
                    {
                        var (atX, atY) = along.AlongX ? (along.X + step, along.Y) : (along.X, along.Y + step);
                        seen.Add(first + along.Row + step * along.Step);
                        Assert.Equal(slice.First + atX * x.Stride + atY * (y?.Stride ?? 0), seen[^1]);
                        Assert.Equal(slice.Index, slicing.SliceOf(seen[^1]));
                    }
                }
            }

            Assert.Equal(Enumerable.Range(0, 60).Select(point => (long)point), seen.Order());
        }
    }

    [Theory]
    [InlineData("from = 0, to = 1, count = 1000", 300)]
    [InlineData("from = 1, to = 0, count = 1000", 448)]
    [InlineData("from = 0, to = 1, count = 241", 240)]
    [InlineData("from = 1, to = 0, count = 7", 300)]
    [InlineData("from = 1, to = 0, count = 3000", 3)]
    public void PiecesGiveEachPointItsOwnCellAndOutcome(string range, int cells)
    {
        using var run = TestRun.Of($$"""
            analysis = "evaluate"
            equations = "z = a"
            parameters.a = { {{range}} }
            """);
        var axis = new Dimension(run.Stored.Study, 0);
        var along = new Binning(axis, cells);

        // Every other row is the run's, from its axis's third position.
        var rows = new RowRun(Row: 1, Step: 2, Count: (int)axis.Count - 2, X: 2, Y: 0, AlongX: true);
        byte[] outcomes = [.. Enumerable.Range(0, 2 * rows.Count).Select(row => (byte)(row % 2 * (row / 23 % 3)))];
        var found = new List<(int Cell, byte Outcome)>();
        for (var pieces = new CellPieces(along, new Binning(null, 1), rows, outcomes); pieces.MoveNext();)
        {
            Assert.False(found.Count > 0 && found[^1] == (pieces.Cell, pieces.Outcome), "A piece was cut short.");
            found.AddRange(Enumerable.Repeat((pieces.Cell, pieces.Outcome), pieces.Length));
        }

        var expected = Enumerable.Range(0, rows.Count).Select(step => (along.Cell(2 + step), outcomes[1 + 2 * step]));
        Assert.Equal(expected, found);
    }

    [Fact]
    public void ALineKeepsItsExtremesAndItsRarestClassInBoundedSpace()
    {
        const int Count = 2_000_000;
        const int Spike = 123_456, Rare = 1_765_432;
        var trace = new Trace(new Scale("", 0, Count));
        var random = new Random(2);
        for (var x = 0; x < Count; x++)
        {
            var y = x == Spike ? 9 : random.NextDouble();
            var usual = x > Count / 2 ? random.Next(2) : 0;
            trace.Add(x, y, x == Rare ? 5 : usual);
        }

        Assert.InRange(trace.Points().Length, 1200, 20_000);
        Assert.Equal(Spike, trace.Points().MaxBy(point => point.Y).X);
        Assert.Equal(Rare, Assert.Single(trace.Points(), point => point.Class == 5).X);
    }

    [Fact]
    public void TicksAreDistinctAndOnTheScaleForAnyMagnitude()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 400; trial++)
        {
            var start = Math.Pow(10, random.Next(-290, 290) / (trial % 3 == 0 ? 1 : 60.0));
            var logarithmic = trial % 2 == 0;
            var end = start * (1 + Math.Pow(10, random.NextDouble() * 16 - 6));
            var scale = Scale.Around("", [logarithmic || trial % 5 > 0 ? start : -start, end], logarithmic);
            var texts = Ticks.Along(scale, 560, upright: trial % 7 == 0).Where(tick => tick.Text != "").ToArray();
            Assert.True(texts.Length >= 2, $"{scale} has {texts.Length} labels.");
            Assert.Distinct(texts.Select(tick => tick.Text));
            Assert.All(texts, tick => Assert.InRange(scale.Position(tick.Value), -1e-6, 1 + 1e-6));
        }
    }

    [Theory]
    [InlineData(0.30000000000000004, "0.3")]
    [InlineData(-1234.56, "−1235")]
    [InlineData(0.00012, "0.00012")]
    [InlineData(2.357e-29, "2.357×10⁻²⁹")]
    [InlineData(999_999, "10⁶")]
    public void NumbersAreTypeset(double value, string expected) => Assert.Equal(expected, Numerals.Text(value));
}
