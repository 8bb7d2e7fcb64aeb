using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Sheets;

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
            double[] column =
                [.. Enumerable.Range(first, random.Next(1, 900)).Select(point => 0.1 * (point / stride % count))];
            Assert.InRange(PackAndCheck(column).Period, 1, count);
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

    private static Numbering PackAndCheck(double[] column)
    {
        double[] packed = [.. column];
        var pattern = ColumnPattern.Pack(packed);
        var sent = packed[..pattern.Period];
        Assert.Equal(
            column.Select(BitConverter.DoubleToInt64Bits),
            column.Select((_, row) => BitConverter.DoubleToInt64Bits(sent[pattern.At(row)])));
        return pattern;
    }
}
