using SkiaSharp;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Tests.Plots;

public class PngTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(23)]
    public void SkiaReadsBackEveryPixel(int width)
    {
        const int Height = 5;
        var random = new Random(width);
        var bytes = Enumerable.Range(1, 4 * width * Height);
        byte[] rgba = [.. bytes.Select(place => (byte)(place % 4 == 0 ? 255 : random.Next(256)))];
        using var file = new MemoryStream();
        PngEncoder.Write(rgba, width, dpi: 300, file);

        using var read = SKBitmap.Decode(file.ToArray(), new SKImageInfo(width, Height, SKColorType.Rgba8888));
        Assert.Equal(rgba, read.Bytes);
    }
}
