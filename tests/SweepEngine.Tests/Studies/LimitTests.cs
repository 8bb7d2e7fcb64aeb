using SweepEngine.Studies;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

public class LimitTests
{
    private static readonly Dictionary<string, Func<string>> Excesses = new()
    {
        ["functions that double"] = () =>
            Evaluating("f0(u) = u*u\ny = f60(x)\n" + Lines(60, i => $"f{i + 1}(u) = f{i}(u) + f{i}(u + 1)")),
        ["brackets"] = () => Evaluating($"y = {new string('(', 100_000)}x"),
        ["signs"] = () => Evaluating($"y = {new string('-', 100_000)}x"),
        ["powers"] = () => Evaluating($"y = x{Repeat("^x", 100_000)}"),
        ["characters"] = () => Evaluating($"y = x{Repeat("+x", 4_500_000)}"),
        ["lists"] = () => $"observe = {new string('[', 100_000)}",
        ["dotted keys"] = () => $"a{Repeat(".a", 10_000)} = 1",
        ["states"] = () => Chain("equilibrium", 257),
        ["states of a trajectory"] = () => Chain("trajectory", 4097),
        ["points"] = () =>
            Logistic + "[parameters]\nr = { from = 1, to = 2, count = 1e11 }\nK = { from = 1, to = 2, count = 1e11 }",
        ["samples"] = () => Chain("trajectory", 1) + "\n[time.samples]\nfrom = 0\nto = 1\nstep = 1e-11",
        ["parameters"] = () => Logistic + "[parameters]\n" + Lines(150_001, i => $"p{i} = 1"),
        ["cases"] = () => Logistic
            + "[parameters]\n" + Lines(2000, i => $"p{i} = 1")
            + "\n[cases]\n" + Lines(2000, i => $"c{i}.p{i} = 1"),
        ["unknown names"] = () => Evaluating(Lines(10_000, i => $"y{i} = z{i}")),
    };

    [Theory]
    [InlineData("functions that double", "100,000 operations")]
    [InlineData("brackets", "100 deep")]
    [InlineData("signs", "100 deep")]
    [InlineData("powers", "100 deep")]
    [InlineData("characters", "9,000,000 characters")]
    [InlineData("lists", "depth")]
    [InlineData("dotted keys", "100 parts")]
    [InlineData("states", "limit is 256")]
    [InlineData("states of a trajectory", "4,096 for the other")]
    [InlineData("points", "limit is 1,000,000,000,000")]
    [InlineData("samples", "1,000,000 times")]
    [InlineData("parameters", "150,000 parameters")]
    [InlineData("cases", "1,000,000 values")]
    [InlineData("unknown names", "there may be more")]
    public void InputBeyondALimitIsRefusedBrieflyAndInLittleMemory(string excess, string limit)
    {
        var study = Excesses[excess]();
        var before = GC.GetAllocatedBytesForCurrentThread();

        var message = Refusal(study);

        Assert.Contains(limit, message);
        Assert.InRange(message.Length, 0, 20_000);

        // Everything allocated counts, kept or not, so this also bounds the work done.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200 << 20);
    }

    [Fact]
    public void AnOversizedFileIsRefused()
    {
        using var folder = new ScratchFolder();
        var path = folder.Write("big.toml", new string('#', 17 << 20));

        Assert.Contains("at most 16 MiB", Refusal(() => StudyLoader.Load(path)));
    }

    [Theory]
    [InlineData("x = [", "1, ", "1]")]
    [InlineData("x = 1", "\n#", "")]
    public void AFileOfTheLargestSizeIsReadInProportionateMemory(string start, string piece, string end)
    {
        var study = $"analysis = 'evaluate'\nequations = 'y = x'\n[parameters]\n"
            + start + Repeat(piece, 1_000_000 / piece.Length) + end;
        var before = GC.GetAllocatedBytesForCurrentThread();

        Parse(study);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100 * study.Length);
    }

    [Fact]
    public void LargeModelsWithinTheLimitsLoad()
    {
        Assert.Equal(256, Parse(Chain("attractor", 256)).Model.States.Length);
        Assert.Equal(4096, Parse(Chain("trajectory", 4096)).Model.States.Length);
        Assert.Equal(5 * 20_001, Parse(Evaluating($"y = x{Repeat("+x", 20_000)}")).Value("y"));

        var chain = Lines(10_000, i => $"y{i} = y{i + 1} + 1") + "\ny10000 = x";
        Assert.Equal(10_005, Parse(Evaluating(chain)).Value("y0"));
    }

    private static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));

    private static string Lines(int count, Func<int, string> line) =>
        string.Join('\n', Enumerable.Range(0, count).Select(line));

    private static string Chain(string analysis, int states) => $"analysis = '{analysis}'\ntime.end = 1\n"
        + $"equations = '''\n{Lines(states, i => $"dx{i}/dt = -x{i}")}'''\n"
        + $"[initial]\n{Lines(states, i => $"x{i} = 1")}";
}
