using ScottPlot;
using ScottPlot.Colormaps;

namespace SweepEngine.Plots.Drawing;

/// <summary>Takes numbers to perceptually even colours: viridis, or blue through white to red where the sign matters.</summary>
internal sealed class ColourScale
{
    private static readonly Color[] Sequential = Table(new Viridis());
    private static readonly Color[] Diverging = Table(new Balance());

    private readonly Color[] table;

    public ColourScale(Scale scale)
    {
        Scale = scale;
        var reach = Math.Max(-scale.Min, scale.Max);
        table = Sequential;
        if (scale.Min < -1e-6 * reach && scale.Max > 1e-6 * reach)
        {
            // Zero stays white, and equal steps of colour stay equal steps of value on both sides of it.
            table = [.. Enumerable.Range(0, 256)
                .Select(step => Diverging[(int)(127.5 * (1 + scale.ValueAt(step / 255.0) / reach))])];
        }
    }

    public Scale Scale { get; }

    /// <summary>A position off the scale, or NaN, takes the colour of an end.</summary>
    public Color At(double position) => table[position > 0 ? (int)(Math.Min(position, 1) * 255 + 0.5) : 0];

    public Color Of(double value) => At(Scale.Position(value));

    private static Color[] Table(IColormap map) => [.. Enumerable.Range(0, 256).Select(step => map.GetColor(step / 255.0))];
}
