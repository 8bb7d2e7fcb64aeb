using SweepEngine.Contours;

namespace SweepEngine.Tests.Ecology;

/// <summary>Series whose true slope is known, with normal noise.</summary>
public class TrendTests
{
    private const int Length = 60, Series = 200;

    [Fact]
    public void NoiseAloneIsSeldomTakenForATrend() =>
        Assert.InRange(Slopes(_ => 0).Count(double.IsFinite), 0, 0.005 * Length * Series);

    [Fact]
    public void ATrendAsLargeAsTheNoiseIsFoundWithItsSign()
    {
        var slopes = Slopes(i => i);
        Assert.InRange(slopes.Count(slope => slope > 0), 0.9 * Length * Series, Length * Series);
        Assert.DoesNotContain(slopes, slope => slope < 0);
    }

    [Fact]
    public void AJumpUpInAFallingSeriesIsNoRise() =>
        Assert.DoesNotContain(Slopes(i => -3 * i + (i >= Length / 2 ? 1000 : 0)), slope => slope > 0);

    private static List<double> Slopes(Func<int, double> truth)
    {
        var random = new Random(1);
        double Noise() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

        var slopes = new List<double>();
        for (var series = 0; series < Series; series++)
        {
            double[] values = [.. Enumerable.Range(0, Length).Select(i => truth(i) + Noise())];
            slopes.AddRange(values.Select((_, at) => TrendTest.SlopeAt(values, at, Length)));
        }

        return slopes;
    }
}
