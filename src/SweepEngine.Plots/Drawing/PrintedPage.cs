using SkiaSharp;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// A page and how large it is in print. Pages are laid out in units, twelve of which are the size of the font.
/// </summary>
internal sealed class PrintedPage
{
    private const double MillimetresPerPoint = 25.4 / 72;

    /// <summary>Makes a unit one pixel of a web page.</summary>
    private const double ScreenFont = 9;

    /// <summary>What most journals ask for, and the default once a size is given.</summary>
    private const double PrintFont = 8;

    private const double ScreenDpi = 192;
    private const double PrintDpi = 600;

    /// <summary>A bitmap takes four bytes a pixel, and four pictures are drawn at once.</summary>
    private const double MostPixels = 64e6;

    /// <summary>Text that leaves the panels no room shrinks by this factor, at most so many times.</summary>
    private const double Shrinking = 0.93, MostShrinkings = 40;

    /// <summary>More cells across a row of maps could not be seen in print.</summary>
    private const int MostCellsAcross = 2400;

    public PrintedPage(Figure figure, Look look, Action<string> warn)
    {
        var style = look.Style;
        var wanted = style.FontSize ?? (IsSized(style) ? PrintFont : ScreenFont);
        var font = wanted;
        Page Layout() => new(figure, look, Units(style.Width, font), Units(style.Height, font));

        Page = Layout();
        for (var tries = 0; Page.IsCramped && tries < MostShrinkings; tries++)
        {
            font *= Shrinking;
            Page = Layout();
        }

        if (font < wanted)
        {
            warn($"Its text was reduced to {Numerals.Text(font, 2)} points to leave room for the panels. "
                + "Make it larger, or show fewer panels.");
        }

        PointsPerUnit = (float)(font / TextStyle.Small.Size);
        HasSize = IsSized(style) || style.FontSize is not null;
        var finest = Math.Floor(72 * Math.Sqrt(MostPixels / (Points.Width * Points.Height)));
        Dpi = Math.Min(DpiOf(style), finest);
        if (style.Dpi > finest && style.Formats.Contains("png"))
        {
            warn($"Its PNG has {Numerals.Text(finest)} dots an inch, as a picture holds at most 64 million pixels.");
        }
    }

    public Page Page { get; }

    public float PointsPerUnit { get; }

    public double Dpi { get; }

    /// <summary>Whether the study cares how large it is printed.</summary>
    public bool HasSize { get; }

    public SKSize Points => new(Page.Size.Width * PointsPerUnit, Page.Size.Height * PointsPerUnit);

    public (double Width, double Height) Millimetres =>
        (Points.Width * MillimetresPerPoint, Points.Height * MillimetresPerPoint);

    /// <summary>
    /// The most cells that are worth having across a map, in a picture with so many columns of panels.
    /// </summary>
    public static int CellsAcross(PictureStyle style, int columns)
    {
        var usual = Figure.PanelWidth(columns);
        var pixels = style.Width is { } width
            ? width / 25.4 * DpiOf(style) / columns
            : usual * DpiOf(style) / ScreenDpi;
        return (int)Math.Clamp(pixels, usual, Math.Max(usual, MostCellsAcross / columns));
    }

    private static bool IsSized(PictureStyle style) => style.Width is not null || style.Height is not null;

    private static double DpiOf(PictureStyle style) => style.Dpi ?? (IsSized(style) ? PrintDpi : ScreenDpi);

    private static float? Units(double? millimetres, double font) =>
        (float?)(millimetres / MillimetresPerPoint / font * TextStyle.Small.Size);
}
