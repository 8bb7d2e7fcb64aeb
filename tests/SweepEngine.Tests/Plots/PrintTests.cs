using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using SkiaSharp;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Tests.Plots;

public class PrintTests
{
    private const string Saddle = """
        analysis = "evaluate"
        equations = "z = p*q + c"
        parameters = { p = { from = 0, to = 1, count = 20 }, q = { from = 0, to = 1, count = 20 }, c = [1, 2] }

        """;

    [Fact]
    public void SizeResolutionAndFontAreExactInEveryFormat()
    {
        using var drawn = new DrawnRun(Saddle + """
            [[plot]]
            name = "values"
            width = 127
            height = 63.5
            dpi = 200
            font_size = 7
            panel_letters = "(c)"
            formats = ["png", "svg", "pdf"]
            """);

        var png = File.ReadAllBytes(Path.Combine(drawn.Run.Folder, "values.png"));
        using var bitmap = SKBitmap.Decode(png);
        Assert.Equal((1000, 500), (bitmap.Width, bitmap.Height));
        var chunk = png.AsSpan().IndexOf("pHYs"u8);
        Assert.Equal(7874, BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(chunk + 4)));

        var svg = drawn["values"];
        Assert.Equal(("127mm", "63.5mm"), ((string)svg.Root.Attribute("width"), (string)svg.Root.Attribute("height")));
        var units = double.Parse(((string)svg.Root.Attribute("viewBox")).Split(' ')[2], CultureInfo.InvariantCulture);
        var tick = svg.Root.Descendants().First(text => text.Name.LocalName == "text" && text.Value.Trim() == "1.0");
        Assert.Equal(7, (double)tick.Attribute("font-size") * 360 / units, 1e-3);
        svg.AssertHas("(c)", "(d)");

        var pdf = Encoding.Latin1.GetString(File.ReadAllBytes(Path.Combine(drawn.Run.Folder, "values.pdf")));
        Assert.Equal("0 0 360 180", Regex.Match(pdf, @"/MediaBox \[(.*?)\]").Groups[1].Value);
        Assert.Contains("/FontFile2", pdf);
        Assert.DoesNotContain("DCTDecode", pdf);
        Assert.Empty(drawn.Warnings);
    }

    [Fact]
    public void WhatCannotBeHonouredIsReported()
    {
        using var drawn = new DrawnRun(Saddle + """
            [[plot]]
            width = 30
            font_size = 12
            colours = { predator = "red" }
            layers = ["minima"]
            """);

        Assert.Collection(
            drawn.Warnings,
            warning => Assert.Contains("'plot-1': Its text was reduced", warning),
            warning => Assert.Contains("nothing called 'predator'", warning),
            warning => Assert.Contains("no layer 'minima'", warning));
    }

    [Fact]
    public void AMapTakesItsColoursAndDropsItsLayers()
    {
        using var drawn = new DrawnRun(Saddle + """
            [[plot]]
            name = "bare"
            at = { c = 1 }
            colours = ["#00f", "gold"]
            hide = ["auto-isoclines", "notes"]
            [[plot]]
            name = "unnamed"
            at = { c = 1 }
            hide = "labels"
            """);

        var map = Assert.Single(drawn["bare"].Maps);
        Assert.Equal((SKColors.Blue, SKColors.Gold), (map.GetPixel(0, 19), map.GetPixel(19, 0)));
        Assert.Equal(["Slice: c = 1.", "isocline"], drawn["unnamed"].Texts.Except(drawn["bare"].Texts));
        Assert.Single(drawn["unnamed"].Boxes("1.4"));
    }

    [Fact]
    public void ADefaultPictureCanBeRestyledByItsName()
    {
        using var drawn = new DrawnRun("analysis = 'equilibrium'\n" + DrawnRun.PredatorPrey + """
            parameters = { K = { from = 0.01, to = 0.3, count = 20 }, m = { from = 0.05, to = 0.1, count = 9 } }
            [[plot]]
            name = "regime"
            colours = { unstable = "black", "stable: R" = "#ffee00" }
            """);

        var map = Assert.Single(drawn["regime"].Maps);
        Assert.Equal((new SKColor(255, 0xee, 0), SKColors.Black), (map.GetPixel(0, 8), map.GetPixel(19, 8)));
    }

    [Fact]
    public void MinimaAloneLeaveOutTheRest()
    {
        using var drawn = new DrawnRun("analysis = 'attractor'\n" + DrawnRun.PredatorPrey + """
            parameters = { K = { from = 0.15, to = 0.3, count = 8 }, m = 0.05 }
            [[plot]]
            kind = "bifurcation"
            show = "R"
            layers = ["minima"]
            """);

        // A trough of the resource lies below its equilibrium, 1/45.
        var texts = drawn["plot-1"].Texts;
        var words = texts.Where(text => char.IsLetter(text[0])).Order(StringComparer.Ordinal);
        Assert.Equal(["K", "R", "lowest", "troughs"], words);
        Assert.DoesNotContain(texts, text => text is "0.05" or "0.10");
        Assert.Empty(drawn["plot-1"].Shapes("stroke", Hue.Blue));
    }
}
