using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Ecology;

internal static class Expect
{
    public static void Close(double expected, double actual, double relative = 1e-9, double absolute = 1e-12) =>
        Assert.True(
            Math.Abs(actual - expected) <= relative * Math.Abs(expected) + absolute,
            $"Expected {expected:R}, not {actual:R}.");

    public static void Close(IReadOnlyList<double> expected, IEnumerable<double> actual, double relative = 1e-9)
    {
        double[] found = [.. actual];
        Assert.True(
            expected.Count == found.Length,
            $"Expected [{string.Join(", ", expected)}], not [{string.Join(", ", found)}].");
        Assert.All(expected.Zip(found), pair => Close(pair.First, pair.Second, relative));
    }

    /// <summary>The run's curves that meet a condition in SQL, each checked to have its vertices in order.</summary>
    public static List<List<DuckRow>> Curves(this TestRun run, string condition = "true")
    {
        var curves = run.Query($"select * from contours where {condition}")
            .GroupBy(row => row["curve"], (_, rows) => rows.ToList())
            .ToList();
        Assert.All(curves, curve =>
            Assert.Equal(Enumerable.Range(0, curve.Count), curve.Select(row => (int)row["vertex"])));
        return curves;
    }

    /// <summary>Where along its one range a run has contours that meet a condition in SQL, rising.</summary>
    public static double[] Places(this TestRun run, string axis, string condition = "true") =>
        [.. run.Query($"select * from contours where {condition}").Select(row => row[axis]).Order()];
}
