using SweepEngine.Kernels.Gpu;

namespace SweepEngine.Tests.Gpu;

public class ColumnPatternTests
{
    [Fact]
    public void AnAxisIsSentAsItsValuesAloneWhereverTheBatchStarts()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 2000; trial++)
        {
            var (count, stride, first) = (random.Next(1, 20), random.Next(1, 20), random.Next(1000));
            double[] column = [.. Enumerable.Range(first, random.Next(1, 900)).Select(point => 0.1 * (point / stride % count))];
            Assert.InRange(PackAndCheck(column).Count, 1, count);
        }
    }

    [Fact]
    public void AnyOtherColumnSurvivesBitForBit()
    {
        var random = new Random(2);
        double[] alphabet = [0, -0.0, double.NaN];
        for (var trial = 0; trial < 20_000; trial++)
        {
            PackAndCheck(random.GetItems(alphabet[..random.Next(2, 4)], random.Next(1, 10)));
        }
    }

    private static ColumnPattern PackAndCheck(double[] column)
    {
        double[] packed = [7, .. column];
        var pattern = ColumnPattern.Pack(packed.AsSpan(1), 1);
        var sent = packed[..(1 + pattern.Count)];
        Assert.Equal(
            column.Select(BitConverter.DoubleToInt64Bits),
            column.Select((_, row) => BitConverter.DoubleToInt64Bits(sent[pattern.Locate(row)])));
        return pattern;
    }
}
