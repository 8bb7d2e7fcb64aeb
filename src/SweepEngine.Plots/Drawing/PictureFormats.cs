using System.Text;
using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>Encodes a page as PNG and as SVG.</summary>
internal static class PictureFormats
{
    /// <summary>Enough for 300 dots an inch when a one-panel figure is printed 11 cm wide.</summary>
    public const int PixelsPerPoint = 2;

    public static void WritePng(Page page, Stream output)
    {
        using var bitmap = new SKBitmap(
            page.Size.Width * PixelsPerPoint, page.Size.Height * PixelsPerPoint, SKColorType.Rgba8888, SKAlphaType.Opaque);
        using var canvas = new SKCanvas(bitmap);
        canvas.Scale(PixelsPerPoint);
        page.Draw(canvas);

        // Trying every filter on every row, the default, takes several times as long and gains little on flat colours.
        using var pixels = bitmap.PeekPixels();
        using var encoded = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Up, 4));
        output.Write(encoded!.AsSpan());
    }

    public static void WriteSvg(Page page, Stream output)
    {
        var (width, height) = (page.Size.Width, page.Size.Height);
        using var drawn = new MemoryStream();
        using (var canvas = SKSvgCanvas.Create(SKRect.Create(width, height), drawn))
        {
            page.Draw(canvas);
        }

        // Skia leaves out what lets the picture scale, keeps a map's cells sharp, and finds a font on another machine.
        var svg = Encoding.UTF8.GetString(drawn.ToArray())
            .Replace(
                "<svg ", $"<svg viewBox=\"0 0 {width} {height}\" style=\"image-rendering:pixelated\" ", StringComparison.Ordinal)
            .Replace("font-family=\"DejaVu Sans", "font-family=\"DejaVu Sans, Verdana, sans-serif", StringComparison.Ordinal);

        // It also ends lists of letter positions with a comma, which the SVG grammar does not allow.
        output.Write(Encoding.UTF8.GetBytes(svg.Replace(", \"", "\"", StringComparison.Ordinal)));
    }
}
