using ScottPlot;

namespace SweepEngine.Plots.Drawing;

/// <summary>Every colour that pictures use. Hues are Okabe and Ito's, which colour-blind readers can tell apart.</summary>
internal static class Hue
{
    public static readonly Color Ink = new("#1a1a1a");
    public static readonly Color Paper = new("#ffffff");
    public static readonly Color Blue = new("#0072b2");
    public static readonly Color Orange = new("#e69f00");
    public static readonly Color Green = new("#009e73");
    public static readonly Color Vermilion = new("#d55e00");
    public static readonly Color Purple = new("#cc79a7");
    public static readonly Color Sky = new("#56b4e9");
    public static readonly Color Yellow = new("#f0e442");
    public static readonly Color Brown = new("#6b4226");

    /// <summary>Where there is nothing to show.</summary>
    public static readonly Color Blank = new("#d9d9d9");
    public static readonly Color Undecided = new("#8c8c8c");

    /// <summary>In no other palette or colour map, so that a failure cannot pass for a result.</summary>
    public static readonly Color Failed = new("#ff00ff");

    public static readonly IReadOnlyList<Color> Series = [Blue, Vermilion, Green, Orange, Purple, Sky, Ink, Brown];

    /// <summary>The colour mixed with white: 1 leaves it, 0 is white.</summary>
    public static Color Tint(Color colour, double strength) => Paper.MixedWith(colour, strength);
}
