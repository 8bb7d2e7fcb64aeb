using SweepEngine.Kernels.Cpu;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>A point's result depends on the point, and not on its company.</summary>
public class ReproducibilityTests
{
    public static TheoryData<string, string> Analyses => new()
    {
        { "trajectory", "time.end = 20\nsolver = { method = 'rk4', step = 0.05 }" },
        { "trajectory", "time = { end = 60, window = [30, 60] }" },
        { "equilibrium", "" },
        { "attractor", "time.end = 3000" },
    };

    private static string Foraging(string analysis, string settings, string capacity) =>
        Study(analysis, BuiltIn("foraging-mode"), settings, $"parameters.K = {capacity}");

    private static string Range(int count) => $"{{ from = 0.25, to = 9.75, count = {count} }}";

    private static long[] Bits(ComputedRow row) =>
        [.. row.Values.Where((_, i) => row.Columns[i].Name != "K").Select(BitConverter.DoubleToInt64Bits)];

    [Theory]
    [MemberData(nameof(Analyses))]
    public void APointHasTheSameBitsAloneAndAmongOthers(string analysis, string settings)
    {
        var alone = Bits(new Computed(Foraging(analysis, settings, "5")).Only);
        foreach (var count in new[] { 7, 9, 1001 })
        {
            Assert.Equal(alone, Bits(new Computed(Foraging(analysis, settings, Range(count))).Points[count / 2]));
        }
    }

    [Theory]
    [MemberData(nameof(Analyses))]
    public void BatchSizeChangesNoBitAndVectorWidthNoResult(string analysis, string settings)
    {
        var study = Foraging(analysis, settings, Range(300));
        var whole = new Computed(study).Points;
        Assert.Equal(whole.Select(Bits), new Computed(study, batchSize: 37).Points.Select(Bits));
        foreach (var width in new[] { VectorWidth.Bits128, VectorWidth.Bits256 })
        {
            var other = new Computed(study, width).Points;
            Assert.Equal(whole.SelectMany(row => row.Values), other.SelectMany(row => row.Values), (a, b) =>
                a.Equals(b) || Math.Abs(a - b) < 1e-6);
        }
    }

    [Fact]
    public void ThreadCountChangesNoStoredBit()
    {
        const string Fear = "parameters.theta = { from = 0, to = 5, count = 30 }";
        var study = StudyLoader.Parse(Foraging("equilibrium", Fear, Range(300)));
        using var one = new TestRun(study, new RunOptions { Backend = "cpu", Threads = 1, PointsOnly = true });
        using var five = new TestRun(study, new RunOptions { Backend = "cpu", Threads = 5, PointsOnly = true });
        const string Everything =
            "select count(*) as n, md5(string_agg(p::varchar, '' order by point)) as digest from points p";
        Assert.Equal(9000, one.Query(Everything)[0]["n"]);
        Assert.Equal(one.Query(Everything)[0].Text("digest"), five.Query(Everything)[0].Text("digest"));
    }
}
