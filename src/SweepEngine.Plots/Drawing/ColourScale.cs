using ScottPlot;
using ScottPlot.Colormaps;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// Takes numbers to colours. Unless a study chooses others, they are perceptually even: viridis, or blue through white to
/// red where the sign matters.
/// </summary>
internal sealed class ColourScale
{
    /// <summary>How far towards its full colour the shorter side of zero goes, and how much it is stretched for that.</summary>
    private const double LeastDepth = 0.7, MostStretch = 10;

    private static readonly Color[] Sequential = Table(new Viridis());
    private static readonly Color[] Diverging = Table(new Balance());

    private readonly Color[] table;

    public ColourScale(Scale scale, PictureStyle? style = null)
    {
        Scale = scale;
        var reach = Math.Max(-scale.Min, scale.Max);
        var signed = scale.Min < -1e-6 * reach && scale.Max > 1e-6 * reach;
        table = Chosen(style ?? PictureStyle.Default) ?? (signed ? Diverging : Sequential);
        if (signed && table == Diverging)
        {
            // Zero stays white. Both sides of it have the same steps of colour, unless that would leave one of them pale.
            double Depth(double value) =>
                value / Math.Clamp((value < 0 ? -scale.Min : scale.Max) / LeastDepth, reach / MostStretch, reach);
            table = [.. Enumerable.Range(0, 256)
                .Select(step => Diverging[(int)(127.5 * (1 + Depth(scale.ValueAt(step / 255.0))))])];
        }
    }

    public Scale Scale { get; }

    /// <summary>The colours of the bar that a study asks for, if it does.</summary>
    public static Color[]? Chosen(PictureStyle style) => (style.ColourMap, style.Palette) switch
    {
        ("viridis", _) => Sequential,
        ("blue-red", _) => Diverging,
        ("magma", _) => Table(new Magma()),
        ("inferno", _) => Table(new Inferno()),
        ("plasma", _) => Table(new Plasma()),
        ("blues", _) => Through([0xf2f8fd, 0x6baed6, 0x08306b]),
        ("greys", _) => Through([0xf7f7f7, 0x1a1a1a]),
        (_, [var only]) => Through([0xffffff, only]),
        (_, [_, ..] stops) => Through(stops),
        _ => null,
    };

    /// <summary>A position off the scale, or NaN, takes the colour of an end.</summary>
    public Color At(double position) => table[position > 0 ? (int)(Math.Min(position, 1) * 255 + 0.5) : 0];

    public Color Of(double value) => At(Scale.Position(value));

    private static Color[] Table(IColormap map) => [.. Enumerable.Range(0, 256).Select(step => map.GetColor(step / 255.0))];

    private static Color[] Through(IReadOnlyList<uint> stops) =>
    [
        .. from step in Enumerable.Range(0, 256)
           let along = step / 255.0 * (stops.Count - 1)
           let below = Math.Min((int)along, stops.Count - 2)
           select Hue.Of(stops[below]).MixedWith(Hue.Of(stops[below + 1]), along - below),
    ];
}
