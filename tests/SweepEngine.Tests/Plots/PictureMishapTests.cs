using SweepEngine.Plots;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Plots;

public class PictureMishapTests
{
    private const string Study = """
        analysis = "evaluate"
        equations = "f = x^2"
        parameters.x = { from = 0, to = 1, count = 5 }
        """;

    [Theory]
    [InlineData("making")]
    [InlineData("reading")]
    [InlineData("drawing")]
    public void APictureThatFailsCostsOnlyItself(string stage)
    {
        using var run = TestRun.Of(Study);
        var source = new PlotSource(run.Stored, default);
        var request = Pictures.Requests(source)[0];
        var broken = new GuardedReader<Picture>("The picture 'broken'", () => new Broken(source, request, stage));
        var sound = Pictures.Read(source, [request], broken);
        var warnings = new List<string>();
        var files = Pictures.Write([broken, .. sound], run.Folder, warnings.Add, default);
        Assert.True(File.Exists(Assert.Single(files)));
        Assert.Matches($"^The picture 'broken' could not be drawn.*{stage}", Assert.Single(warnings));
    }

    [Fact]
    public void AnInterruptionOrAFullDiskIsNotSwallowed()
    {
        Assert.Throws<IOException>(() => new GuardedReader<Picture>("", () => throw new IOException()));
        Assert.Throws<OperationCanceledException>(() =>
            new GuardedReader<Picture>("", () => throw new OperationCanceledException()));
    }

    private sealed class Broken : Picture
    {
        private readonly string stage;

        public Broken(PlotSource source, PlotRequest request, string stage)
            : base(source, request)
        {
            this.stage = stage;
            FailIn("making");
        }

        public override void Add(PointRows rows) => FailIn("reading");

        public override Figure Draw() => throw new InvalidOperationException("drawing");

        private void FailIn(string now)
        {
            if (now == stage)
            {
                throw new InvalidOperationException(now);
            }
        }
    }
}
