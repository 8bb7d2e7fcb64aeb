using ScottPlot;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// Much of a first picture's time goes to loading Skia, the font and the drawing code. Drawing a trivial figure on an
/// idle core, without touching the disk, has those ready.
/// </summary>
internal static class Rehearsal
{
    /// <summary>So few dots an inch leave hardly any pixels to fill and encode.</summary>
    private const double Dpi = 8;

    public static void Run()
    {
        var scale = new Scale("x", 0, 1);
        var colours = new ColourScale(scale);
        var panel = new Panel("", scale, scale) { Colours = colours };
        var pen = new Pen(Hue.Ink);
        Coordinates[] diagonal = [new(0, 0), new(1, 1)];
        panel.Cells(colours.Paint([0.5]), 1, new CoordinateRect(0, 1, 0, 1));
        panel.Line(diagonal, pen);
        panel.Captions.AddAlong("x", diagonal, turned: true);
        var figure = new Figure("", columns: 1, aspect: 1) { Panels = { panel } };
        figure.Key.Line("x", pen);
        var style = PictureStyle.Default with { Dpi = Dpi };
        var page = new PrintedPage(figure, new Look(style), warn: _ => { });
        foreach (var format in style.Formats)
        {
            PictureFormats.Write(page, format, Stream.Null);
        }
    }
}
