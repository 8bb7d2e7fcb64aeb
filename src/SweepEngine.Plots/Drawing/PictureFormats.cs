using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;
using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>Encodes a page as PNG, SVG or PDF.</summary>
internal static partial class PictureFormats
{
    /// <summary>The signature and the header, which must come first in a PNG.</summary>
    private const int PngHeaderBytes = 33;

    public static void Write(PrintedPage printed, string format, Stream output)
    {
        Action<PrintedPage, Stream> write = format switch { "png" => WritePng, "svg" => WriteSvg, _ => WritePdf };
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

        // Trying every filter on every row, the default, takes several times as long and gains little on flat colours.
        using var pixels = bitmap.PeekPixels();
        using var encoded = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Up, 4))!;
        output.Write(encoded.AsSpan()[..PngHeaderBytes]);
        output.Write(ResolutionChunk(printed.Dpi));
        output.Write(encoded.AsSpan()[PngHeaderBytes..]);
    }

    // Skia cannot write it, and without it a word processor or a journal takes the picture to have 72 dots an inch.
    private static byte[] ResolutionChunk(double dpi)
    {
        byte[] chunk = [0, 0, 0, 9, .. "pHYs"u8, .. new byte[8], 1, .. new byte[4]];
        var perMetre = (int)Math.Round(dpi / 0.0254);
        BinaryPrimitives.WriteInt32BigEndian(chunk.AsSpan(8), perMetre);
        BinaryPrimitives.WriteInt32BigEndian(chunk.AsSpan(12), perMetre);
        var check = uint.MaxValue;
        foreach (var part in chunk[4..^4])
        {
            check = Enumerable.Range(0, 8).Aggregate(check ^ part, (bits, _) => bits >> 1 ^ (bits & 1) * 0xedb88320);
        }

        BinaryPrimitives.WriteUInt32BigEndian(chunk.AsSpan(17), ~check);
        return chunk;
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
        var size = printed.HasSize
            ? FormattableString.Invariant(
                $"width=\"{printed.Millimetres.Width:0.###}mm\" height=\"{printed.Millimetres.Height:0.###}mm\"")
            : FormattableString.Invariant($"width=\"{width}\" height=\"{height}\"");
        var root = FormattableString.Invariant($"{size} viewBox=\"0 0 {width} {height}\" style=\"image-rendering:pixelated\"");
        var svg = SvgSize().Replace(Encoding.UTF8.GetString(drawn.ToArray()), root, 1)
            .Replace("font-family=\"DejaVu Sans", "font-family=\"DejaVu Sans, Verdana, sans-serif", StringComparison.Ordinal);

        // It also ends lists of letter positions with a comma, which the SVG grammar does not allow.
        output.Write(Encoding.UTF8.GetBytes(svg.Replace(", \"", "\"", StringComparison.Ordinal)));
    }

    [GeneratedRegex("width=\"[^\"]*\" height=\"[^\"]*\"")]
    private static partial Regex SvgSize();
}
