using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>
/// Marks and names special points. Each kind has one shape in every picture, which is hollow if it is subcritical.
/// </summary>
internal static class SpecialPointMarks
{
    private const float Size = 8;

    /// <summary>
    /// Half the width and half the height of a marker, as shares of a panel, which captions keep off.
    /// </summary>
    private const double HalfWidth = 0.01, HalfHeight = 0.014;

    public static void Mark(
        Panel panel, Key key, string kind, string? criticality, Color colour, params Coordinates[] values)
    {
        var (solid, hollow) = kind switch
        {
            "hopf" or "generalised-hopf" => (MarkerShape.FilledSquare, MarkerShape.OpenSquare),
            "fold" or "bogdanov-takens" => (MarkerShape.FilledCircle, MarkerShape.OpenCircle),
            "period-doubling" => (MarkerShape.FilledTriangleDown, MarkerShape.OpenTriangleDown),
            "pitchfork" or "cusp" or "torus" => (MarkerShape.FilledTriangleUp, MarkerShape.OpenTriangleUp),
            "homoclinic" => (MarkerShape.Asterisk, MarkerShape.Asterisk),
            _ => (MarkerShape.FilledDiamond, MarkerShape.OpenDiamond),
        };
        var isHollow = criticality == "subcritical" || kind is "transcritical" or "torus";
        var shape = isHollow ? hollow : solid;
        var backing = kind == "homoclinic" ? MarkerShape.FilledCircle : solid;
        panel.Markers(values, Hue.Paper, isHollow ? Size : Size + 2.5f, backing);
        panel.Markers(values, colour, Size, shape);
        var name = Wording.Boundary(kind, null);
        key.Marker(criticality is null ? name : $"{name}, {criticality}", colour, Size, shape);
        foreach (var place in values.Select(value => panel.Place(value.X, value.Y)))
        {
            var (left, right) = (place.X - HalfWidth, place.X + HalfWidth);
            var (bottom, top) = (place.Y - HalfHeight, place.Y + HalfHeight);
            panel.Captions.Avoid([new(left, bottom), new(right, top)]);
            panel.Captions.Avoid([new(left, top), new(right, bottom)]);
        }
    }

    /// <summary>Writes a point's name on whichever side of it has room.</summary>
    public static void Name(Panel panel, string kind, Coordinates value)
    {
        var place = panel.Place(value.X, value.Y);
        panel.Captions.AddBeside(Wording.Boundary(kind, null), place);
    }
}
