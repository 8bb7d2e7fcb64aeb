using System.Numerics;
using ScottPlot;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// The usual colours of pictures. Hues are Okabe and Ito's, which colour-blind readers can tell apart.
/// </summary>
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

    /// <summary>For lines that must stand out on any map.</summary>
    public static readonly Color Red = new("#c1121f");
    public static readonly Color Violet = new("#4b1d8f");

    /// <summary>Where there is nothing to show.</summary>
    public static readonly Color Blank = new("#d9d9d9");
    public static readonly Color Undecided = new("#8c8c8c");

    /// <summary>In no other palette or colour map, so that a failure cannot pass for a result.</summary>
    public static readonly Color Failed = new("#ff00ff");

    public static readonly IReadOnlyList<Color> Series = [Blue, Vermilion, Green, Orange, Purple, Sky, Ink, Brown];

    /// <summary>From 0xRRGGBB.</summary>
    public static Color Of(uint rgb) => Color.FromARGB(0xff000000 | rgb);

    /// <summary>How different two colours look: their distance in CIELAB, where 2 is barely seen.</summary>
    public static double Distance(Color one, Color other) => Vector3.Distance(Lab(one), Lab(other));

    /// <summary>The colour mixed with white: 1 leaves it, 0 is white.</summary>
    public static Color Tint(Color colour, double strength) => Paper.MixedWith(colour, strength);

    /// <summary>From sRGB through CIE XYZ to CIELAB. The matrix's rows are divided by the D65 white point.</summary>
    private static Vector3 Lab(Color colour)
    {
        static float Linear(byte level) =>
            level <= 10 ? level / 3294.6f : MathF.Pow((level / 255f + 0.055f) / 1.055f, 2.4f);
        static float Perceived(float share) => share > 0.008856f ? MathF.Cbrt(share) : 7.787f * share + 16 / 116f;

        var light = new Vector3(Linear(colour.R), Linear(colour.G), Linear(colour.B));
        var x = Perceived(Vector3.Dot(light, new(0.4339f, 0.3762f, 0.1899f)));
        var y = Perceived(Vector3.Dot(light, new(0.2126f, 0.7152f, 0.0722f)));
        var z = Perceived(Vector3.Dot(light, new(0.0177f, 0.1095f, 0.8728f)));
        return new Vector3(116 * y - 16, 500 * (x - y), 200 * (y - z));
    }
}
