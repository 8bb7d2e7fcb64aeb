using SweepEngine.Runs;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Plots;

public class PlotKeyTests
{
    private const string Study = "analysis = 'equilibrium'\n" + DrawnRun.PredatorPrey + """
        parameters = { K = { from = 0.01, to = 0.3, count = 30 }, m = [0.05, 0.1] }
        cases = { plain = {} }
        [[plot]]

        """;

    [Theory]
    [InlineData("kind = 'lien'", "Did you mean 'line'?")]
    [InlineData("show = 'C_qe'", "Did you mean 'C_eq'?")]
    [InlineData("show = 'eaten'", "Add it to 'observe'")]
    [InlineData("show = 'regime'", "'regime' is text")]
    [InlineData("x = 'k'", "Did you mean 'K'?")]
    [InlineData("at = { case = 'plane' }", "must name a case")]
    [InlineData("at = { n = 1 }", "not one of the study's axes")]
    [InlineData("kind = 'time'", "needs analysis = \"trajectory\"")]
    [InlineData("kind = 'trait'", "needs analysis = \"optimum\"")]
    [InlineData("kind = 'scatter'", "needs [sampling]")]
    [InlineData("kind = 'map'\nrelative = true", "takes no 'relative'")]
    [InlineData("x = 'K'\ny = 'K'", "cannot also be the other axis")]
    [InlineData("name = '../escape'", "becomes a file's name")]
    [InlineData("name = 'a'\n[[plot]]\nname = 'A'", "Two pictures are named")]
    [InlineData("limits = { C = [2, 1] }", "two rising numbers")]
    [InlineData("log = 'C'\nlimits = { C = [0, 1] }", "above zero")]
    [InlineData("show = 'C'\nlog = 'R'", "something that this picture shows")]
    [InlineData("where = 'cycle'", "Choose from: stable")]
    [InlineData("width = 3.5", "in millimetres")]
    [InlineData("formats = ['eps']", "png, svg, pdf")]
    [InlineData("colours = ['#12345']", "is not a colour")]
    [InlineData("hide = 'bnad'", "Did you mean 'band'?")]
    [InlineData("panel_letters = 'one'", "first panel's letter")]
    public void AMistakeIsRefusedWithItsLineBeforeTheRun(string keys, string expected)
    {
        var error = Assert.Throws<InputException>(() => new RunShape(StudyLoader.Parse(Study + keys)));

        Assert.Contains(expected, error.Message);
        Assert.Matches(@":1[0-3]:\d+: ", error.Message);
    }

    [Theory]
    [InlineData("x = 'K'", "K=0.2")]
    [InlineData("at = { m = 0.1 }", "m=0.05,0.07")]
    [InlineData("kind = 'map'", "m=0.05")]
    public void APictureThatAnOverrideSpoilsIsLeftOutWithAWarning(string keys, string change)
    {
        Assert.Single(StudyLoader.Parse(Study + keys).Plots);
        var changed = StudyLoader.Parse(Study + keys, overrides: [change]);

        Assert.Empty(changed.Plots);
        Assert.Contains("left out", Assert.Single(changed.Warnings));
    }

    [Fact]
    public void AMisspeltLabelGetsAWarning()
    {
        var study = StudyLoader.Parse(Study + "[labels]\nC_eq = 'a'\nplian = 'b'");

        Assert.Contains("Did you mean 'plain'?", Assert.Single(study.Warnings));
    }

    [Fact]
    public void APlotReplacesTheDefaultOfItsNameAndIsRedrawnFromTheResultsAlone()
    {
        using var scratch = new ScratchFolder();
        const string Keys = "name = 'bifurcation'\ntitle = 'Mine'\n[labels]\nK = 'Capacity κ'";
        var study = scratch.Write("study.toml", Study + Keys);
        Outcome.OfSweep("run", study, "--out", scratch["out"], "--backend", "cpu").Expect(0);
        var before = File.ReadAllBytes(scratch["out/bifurcation.png"]);
        Array.ForEach([study, scratch["out/bifurcation.png"]], File.Delete);

        Outcome.OfSweep("plot", scratch["out"]).Expect(0);

        Assert.Equal(before, File.ReadAllBytes(scratch["out/bifurcation.png"]));
        new Svg(scratch["out/bifurcation.svg"]).AssertHas("Mine", "Capacity κ");
    }

    [Fact]
    public void PicturesAreTheSameOnAMachineWithoutFonts()
    {
        var unshare = Requires.Program("unshare");
        var canMount = ChildProcess.Run(unshare, "--mount", "true").ExitCode == 0;
        Requires.That(canMount, "the right to make a mount namespace");
        using var drawn = new DrawnRun(Study + "[labels]\nK = 'θ (day⁻¹)'");
        using var scratch = new ScratchFolder();

        const string HideFonts =
            "for d in /usr/share/fonts /etc/fonts; do [ ! -d $d ] || mount -t tmpfs none $d || exit; done; exec \"$@\"";
        var study = scratch.Write("study.toml", Study + "[labels]\nK = 'θ (day⁻¹)'");
        string[] run = [ChildProcess.SweepPath, "run", study, "--out", scratch["out"]];
        ChildProcess.Run(unshare, ["--mount", "sh", "-c", HideFonts, "sh", .. run]).Expect(0);

        var withFonts = File.ReadAllBytes(Path.Combine(drawn.Run.Folder, "plot-1.png"));
        Assert.Equal(withFonts, File.ReadAllBytes(scratch["out/plot-1.png"]));
    }
}
