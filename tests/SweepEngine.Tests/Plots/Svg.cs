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
    public SKBitmap[] Maps => [.. Elements("image").Select(Decode).Where(bitmap => bitmap.Width > 1)];

    /// <summary>The colours of the legend's patches, in its order.</summary>
    public ScottPlot.Color[] Patches => [.. Elements("rect")
        .Where(box => (string?)box.Attribute("height") == "13")
        .Select(box => (string?)box.Attribute("fill"))
        .Where(fill => fill is not (null or "none"))
        .Select(fill => ScottPlot.Color.FromColor(System.Drawing.ColorTranslator.FromHtml(fill)))];

    /// <summary>The outlines of the shapes that are stroked or filled in a colour, in points.</summary>
    public SKPath[] Shapes(string attribute, ScottPlot.Color colour)
    {
        bool HasColour(XElement shape) =>
            colour.ToStringRGB().Equals((string?)shape.Attribute(attribute), StringComparison.OrdinalIgnoreCase);
        var shapes = Elements("path").Where(HasColour);
        return [.. shapes.Select(shape => SKPath.ParseSvgPathData((string)shape.Attribute("d")!))];
    }

    /// <summary>Where the ink of a text lies, each time that it is written.</summary>
    public SKPath[] Boxes(string text) => [.. Elements("text").Where(one => one.Value.Trim() == text).Select(Outline)];

    public void AssertHas(params string[] texts) => Assert.Superset(texts.ToHashSet(), Texts.ToHashSet());

    public void AssertLegible()
    {
        var viewBox = Numbers(root.Attribute("viewBox"));
        var page = SKRect.Create(viewBox[2], viewBox[3]);
        var texts = Elements("text").Select(text => (Text: text.Value.Trim(), Box: Outline(text))).ToArray();
        Assert.NotEmpty(texts);
        foreach (var (index, (text, box)) in texts.Index())
        {
            Assert.True(page.Contains(box.Bounds), $"'{text}' is clipped in {path}.");
            foreach (var other in texts.Skip(index + 1).Where(other => other.Box.Bounds.IntersectsWith(box.Bounds)))
            {
                var overlap = box.Op(other.Box, SKPathOp.Intersect);
                Assert.True(overlap.IsEmpty, $"'{text}' overlaps '{other.Text}' in {path}.");
            }
        }
    }

    private static SKBitmap Decode(XElement image)
    {
        var address = image.Attributes().Single(one => one.Name.LocalName == "href").Value;
        return SKBitmap.Decode(Convert.FromBase64String(address.Split(',')[1]));
    }

    private static float[] Numbers(XAttribute? list) => [.. (list?.Value ?? "")
        .Split([',', ' ', '(', ')'], StringSplitOptions.RemoveEmptyEntries)
        .Where(word => !char.IsLetter(word[0]))
        .Select(word => float.Parse(word, CultureInfo.InvariantCulture))];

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

    private IEnumerable<XElement> Elements(string name) =>
        root.Descendants().Where(element => element.Name.LocalName == name);
}
