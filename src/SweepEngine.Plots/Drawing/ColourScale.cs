using System.Numerics.Tensors;
using ScottPlot;
using ScottPlot.Colormaps;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// Takes numbers to colours, for the pictures, the report and the explorer alike. Unless a study chooses other colours,
/// they are perceptually uniform: viridis, or a diverging map from blue through white to red where the sign matters.
/// </summary>
internal sealed class ColourScale
{
    /// <summary>How many colours a bar has.</summary>
    public const int Shades = 256;

    /// <summary>
    /// Outliers are judged from about so many values, which is plenty for the first and last percentile.
    /// </summary>
    public const int SampleSize = 5000;

    /// <summary>What a picture or a chart says when <see cref="Range"/> or a study's limits leave values out.</summary>
    public const string ClippedNote = "Values beyond a colour bar take the colour of its end.";

    /// <summary>
    /// Values of one sign that are smaller than this share of the largest are taken for rounding errors.
    /// </summary>
    private const double NegligibleSide = 1e-6;

    /// <summary>
    /// The shorter side of zero goes at least this far towards its full colour, so that it can be seen.
    /// </summary>
    private const double LeastDepth = 0.7;

    /// <summary>
    /// But it is stretched at most so many times, or slight values would look as strong as the largest.
    /// </summary>
    private const double MostStretch = 10;

    /// <summary>If the central 98% of the values take less than this share of the bar, the rest are outliers.</summary>
    private const double LeastCentralShare = 0.1;

    /// <summary>Central values that agree to this relative precision are one constant, and cannot span a bar.</summary>
    private const double ConstantTolerance = 1e-6;

    private static readonly Color[] Sequential = Table(new Viridis());
    private static readonly Color[] Diverging = Table(new Balance());

    private readonly Color[] table;

    public ColourScale(Scale scale, PictureStyle? style = null)
    {
        Scale = scale;
        var reach = Math.Max(-scale.Min, scale.Max);
        var hasBothSigns = scale.Min < -NegligibleSide * reach && scale.Max > NegligibleSide * reach;
        table = Chosen(style ?? PictureStyle.Default) ?? (hasBothSigns ? Diverging : Sequential);
        if (hasBothSigns && table == Diverging)
        {
            table = CentredOnZero(scale, reach);
        }
    }

    public Scale Scale { get; }

    /// <summary>The bar's colours, from its foot upwards.</summary>
    public IReadOnlyList<Color> Colours => table;

    /// <summary>
    /// The scale of a map's colour bar. It spans the values, unless a few huge ones, as beside a pole, would leave all
    /// the rest in one colour. It then spans the central 98%.
    /// </summary>
    /// <param name="label">Of the bar.</param>
    /// <param name="extremes">Values that include the least, the greatest, and the least above zero.</param>
    /// <param name="sample">About <see cref="SampleSize"/> values from all over the map. NaN is ignored.</param>
    /// <param name="logarithmic">Whether the bar is.</param>
    public static Scale Range(
        string label, IEnumerable<double> extremes, IEnumerable<double> sample, bool logarithmic = false)
    {
        var whole = Scale.Around(label, extremes, logarithmic, margin: 0);
        double[] sorted = [.. sample.Where(value => !double.IsNaN(whole.Position(value)))];
        Array.Sort(sorted);
        var percentile = sorted.Length / 100;
        if (percentile == 0)
        {
            return whole;
        }

        var low = sorted[percentile];
        var high = sorted[^(1 + percentile)];
        var hasOutliers = whole.Position(high) - whole.Position(low) is > 0 and < LeastCentralShare
            && high - low > ConstantTolerance * Math.Abs(high);
        return hasOutliers ? whole with { Min = low, Max = high } : whole;
    }

    /// <summary>The least low, the greatest high, and the least low above zero. Neither may hold NaN.</summary>
    public static double[] Extremes(ReadOnlySpan<double> lows, ReadOnlySpan<double> highs)
    {
        if (lows.IsEmpty)
        {
            return [];
        }

        var least = TensorPrimitives.Min(lows);
        var leastPositive = least > 0 ? least : double.PositiveInfinity;
        foreach (var low in least > 0 ? [] : lows)
        {
            leastPositive = low > 0 && low < leastPositive ? low : leastPositive;
        }

        return [least, TensorPrimitives.Max(highs), leastPositive];
    }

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
    public Color At(double position) => table[ShadeAt(position)];

    public Color Of(double value) => table[ShadeOf(value)];

    /// <summary>The ARGB colour of each of a column's values, which are overwritten.</summary>
    public uint[] Paint(Span<double> values)
    {
        var palette = new uint[Shades];
        for (var shade = 0; shade < Shades; shade++)
        {
            palette[shade] = table[shade].ARGB;
        }

        Scale.ToPositions(values);
        var colours = new uint[values.Length];
        for (var row = 0; row < colours.Length; row++)
        {
            colours[row] = palette[ShadeAt(values[row])];
        }

        return colours;
    }

    /// <summary>A value's place in <see cref="Colours"/>.</summary>
    public int ShadeOf(double value) => ShadeAt(Scale.Position(value));

    private static int ShadeAt(double position) =>
        position is > 0 and < double.PositiveInfinity ? (int)(Math.Min(position, 1) * (Shades - 1) + 0.5) : 0;

    private static Color[] Table(IColormap map) => Table(position => map.GetColor(position));

    private static Color[] Table(Func<double, Color> colourAt) =>
        [.. Enumerable.Range(0, Shades).Select(shade => colourAt(shade / (Shades - 1.0)))];

    /// <summary>Zero stays white. Both sides have the same steps of colour, unless that would leave one pale.</summary>
    private static Color[] CentredOnZero(Scale scale, double reach) => Table(position =>
    {
        var value = scale.ValueAt(position);
        var ownSide = value < 0 ? -scale.Min : scale.Max;
        var depth = value / Math.Clamp(ownSide / LeastDepth, reach / MostStretch, reach);
        return Diverging[(int)((Shades - 1) / 2.0 * (1 + depth))];
    });

    /// <summary>A gradient through evenly spaced colours.</summary>
    private static Color[] Through(IReadOnlyList<uint> stops) => Table(position =>
    {
        var along = position * (stops.Count - 1);
        var below = Math.Min((int)along, stops.Count - 2);
        return Hue.Of(stops[below]).MixedWith(Hue.Of(stops[below + 1]), along - below);
    });
}
