using System.Text;
using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>Encodes a page as PNG, SVG or PDF.</summary>
internal static class PictureFormats
{
    public static void Write(PrintedPage printed, string format, Stream output)
    {
        Action<PrintedPage, Stream> write = format switch
        {
            "png" => WritePng,
            "svg" => WriteSvg,
            _ => WritePdf,
        };
        write(printed, output);
    }

    private static void WritePng(PrintedPage printed, Stream output)
    {
        int Pixels(float points) => (int)Math.Round(points * printed.Dpi / 72);
        using var bitmap = new SKBitmap(
            Pixels(printed.Points.Width), Pixels(printed.Points.Height), SKColorType.Rgba8888, SKAlphaType.Opaque);
        using var canvas = new SKCanvas(bitmap);
        canvas.Scale(bitmap.Width / printed.Page.Size.Width, bitmap.Height / printed.Page.Size.Height);
        printed.Page.Draw(canvas);
        PngEncoder.Write(bitmap.GetPixelSpan(), bitmap.Width, printed.Dpi, output);
    }

    private static void WritePdf(PrintedPage printed, Stream output)
    {
        // Skia rounds a page to whole dots of this resolution. A quality above 100 keeps images out of JPEG.
        var settings = new SKDocumentPdfMetadata { Creator = "SweepEngine", RasterDpi = 720, EncodingQuality = 101 };
        using var document = SKDocument.CreatePdf(output, settings);
        var canvas = document.BeginPage(printed.Points.Width, printed.Points.Height);
        canvas.Scale(printed.PointsPerUnit);
        printed.Page.Draw(canvas, forSmoothingViewers: true);
        document.EndPage();
        document.Close();
    }

    private static void WriteSvg(PrintedPage printed, Stream output)
    {
        var (width, height) = (printed.Page.Size.Width, printed.Page.Size.Height);
        using var drawn = new MemoryStream();
        using (var canvas = SKSvgCanvas.Create(SKRect.Create(width, height), drawn))
        {
            printed.Page.Draw(canvas);
        }

        // Skia leaves out what lets the picture scale, keeps a map's cells sharp, and finds a font on another machine.
        var paper = printed.Millimetres;
        var size = printed.HasSize
            ? FormattableString.Invariant($"width=\"{paper.Width:0.###}mm\" height=\"{paper.Height:0.###}mm\"")
            : FormattableString.Invariant($"width=\"{width}\" height=\"{height}\"");
        var viewBox = FormattableString.Invariant($"viewBox=\"0 0 {width} {height}\"");
        var svg = Encoding.UTF8.GetString(drawn.ToArray());
        var sizeStart = svg.IndexOf("width=", StringComparison.Ordinal);
        var sizeEnd = svg.IndexOf('>', sizeStart);
        svg = $"{svg[..sizeStart]}{size} {viewBox} style=\"image-rendering:pixelated\"{svg[sizeEnd..]}";
        const string Font = "font-family=\"DejaVu Sans";
        svg = svg.Replace(Font, $"{Font}, Verdana, sans-serif", StringComparison.Ordinal);

        // It also ends lists of letter positions with a comma, which the SVG grammar does not allow.
        output.Write(Encoding.UTF8.GetBytes(svg.Replace(", \"", "\"", StringComparison.Ordinal)));
    }
}
