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

    public static void Mark(Panel panel, Key key, string kind, string? criticality, Color colour, params Coordinates[] values)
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
        panel.Markers(values, Hue.Paper, isHollow ? Size : Size + 2.5f, kind == "homoclinic" ? MarkerShape.FilledCircle : solid);
        panel.Markers(values, colour, Size, isHollow ? hollow : solid);
        var name = Wording.Boundary(kind, null);
        key.Marker(criticality is null ? name : $"{name}, {criticality}", colour, Size, isHollow ? hollow : solid);
        foreach (var place in values.Select(value => panel.Place(value.X, value.Y)))
        {
            panel.Captions.Avoid([new(place.X - 0.01, place.Y - 0.014), new(place.X + 0.01, place.Y + 0.014), Coordinates.NaN,
                new(place.X - 0.01, place.Y + 0.014), new(place.X + 0.01, place.Y - 0.014)]);
        }
    }

    /// <summary>Writes a point's name on whichever side of it has room.</summary>
    public static void Name(Panel panel, string kind, Coordinates value)
    {
        var place = panel.Place(value.X, value.Y);
        panel.Captions.AddBeside(Wording.Boundary(kind, null), place);
    }
}
