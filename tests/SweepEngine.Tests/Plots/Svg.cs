using System.Globalization;
using System.Xml.Linq;
using SkiaSharp;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Tests.Plots;

/// <summary>A drawn picture, read back from its SVG file without any of the code that laid it out.</summary>
internal sealed class Svg(string path)
{
    private readonly XElement root = XDocument.Load(path).Root!;

    public XElement Root => root;

    public string[] Texts => [.. Elements("text").Select(text => text.Value.Trim())];

    /// <summary>The cells of the maps, leaving out colour bars.</summary>
    public SKBitmap[] Maps => [.. Elements("image")
        .Select(image => SKBitmap.Decode(
            Convert.FromBase64String(image.Attributes().Single(one => one.Name.LocalName == "href").Value.Split(',')[1])))
        .Where(bitmap => bitmap.Width > 1)];

    /// <summary>The outlines of the shapes that are stroked or filled in a colour, in points.</summary>
    public SKPath[] Shapes(string attribute, ScottPlot.Color colour) => [.. Elements("path")
        .Where(shape =>
            string.Equals((string?)shape.Attribute(attribute), colour.ToStringRGB(), StringComparison.OrdinalIgnoreCase))
        .Select(shape => SKPath.ParseSvgPathData((string)shape.Attribute("d")!))];

    /// <summary>Where the ink of a text lies, each time that it is written.</summary>
    public SKPath[] Boxes(string text) => [.. Elements("text").Where(one => one.Value.Trim() == text).Select(Outline)];

    /// <summary>The colours of the legend's patches, in its order.</summary>
    public ScottPlot.Color[] Patches => [.. Elements("rect").Where(box => (string?)box.Attribute("height") == "13")
        .Select(box => (string?)box.Attribute("fill")).OfType<string>().Where(fill => fill != "none")
        .Select(fill => ScottPlot.Color.FromColor(System.Drawing.ColorTranslator.FromHtml(fill)))];

    public void AssertLegible()
    {
        var page = SKRect.Create(Numbers(root.Attribute("viewBox"))[2], Numbers(root.Attribute("viewBox"))[3]);
        var texts = Elements("text").Select(text => (Text: text.Value.Trim(), Box: Outline(text))).ToArray();
        Assert.NotEmpty(texts);
        foreach (var (index, (text, box)) in texts.Index())
        {
            Assert.True(page.Contains(box.Bounds), $"'{text}' is clipped in {path}.");
            foreach (var other in texts.Skip(index + 1).Where(other => other.Box.Bounds.IntersectsWith(box.Bounds)))
            {
                Assert.True(box.Op(other.Box, SKPathOp.Intersect).IsEmpty, $"'{text}' overlaps '{other.Text}' in {path}.");
            }
        }
    }

    private static float[] Numbers(XAttribute? list) =>
        [.. (list?.Value ?? "").Split([',', ' ', '(', ')'], StringSplitOptions.RemoveEmptyEntries)
        .Where(word => !char.IsLetter(word[0])).Select(word => float.Parse(word, CultureInfo.InvariantCulture))];

    private static SKPath Outline(XElement text)
    {
        using var font = new SKFont(TextStyle.Typeface, (float)text.Attribute("font-size")!) { LinearMetrics = true };
        font.MeasureText(text.Value.Trim(), out var ink);
        ink.Offset(Numbers(text.Attribute("x"))[0], Numbers(text.Attribute("y"))[0]);
        var outline = new SKPath();
        outline.AddRect(ink);
        outline.Transform(Numbers(text.Attribute("transform")) switch
        {
            [var x, var y] => SKMatrix.CreateTranslation(x, y),
            [var a, var b, var c, var d, var x, var y] => new SKMatrix(a, c, x, b, d, y, 0, 0, 1),
            _ => SKMatrix.Identity,
        });
        return outline;
    }

    private IEnumerable<XElement> Elements(string name) => root.Descendants().Where(element => element.Name.LocalName == name);
}
