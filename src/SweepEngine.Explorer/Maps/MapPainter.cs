using System.Buffers;
using System.Numerics.Tensors;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Explorer.Maps;

internal sealed record LegendEntry(string Text, string Colour);

/// <summary>A number on a colour bar, from 0 at its foot to 1.</summary>
internal sealed record BarTick(double Position, string Text);

internal sealed record Bar(string Label, BarTick[] Ticks, bool IsClipped);

/// <summary>
/// A picture of a map, with one cell for every <paramref name="Stride"/> of the view's in each direction.
/// </summary>
/// <param name="Stride">A power of two.</param>
/// <param name="Width">In cells.</param>
/// <param name="Show">The column that is shown.</param>
/// <param name="Choices">The first so many of those that could be.</param>
/// <param name="Palette">The colour bar's 256 colours, and then those of the classes.</param>
/// <param name="Legend">The classes that occur.</param>
/// <param name="Bar">Null if no cell has a number.</param>
/// <param name="Columns">How many could be shown.</param>
internal sealed record MapFrame(
    int Stride,
    int Width,
    string Show,
    ColumnChoice[] Choices,
    string[] Palette,
    LegendEntry[] Legend,
    Bar? Bar,
    int Columns);

/// <summary>Colours a live map by the rules of a stored one's picture.</summary>
internal sealed class MapPainter(MapResults results, OutcomeColours colours)
{
    /// <summary>The width of the page's colour bar, in pixels.</summary>
    private const int BarLength = 300;

    /// <summary>The cell of a picture that has no point yet. It is left clear, and the page's hatching shows.</summary>
    private const ushort Empty = ushort.MaxValue;

    /// <summary>The picture, and each cell's place in its palette, row by row from the bottom.</summary>
    public (MapFrame Frame, ushort[] Cells) Paint(string? show)
    {
        var points = results.Tables[0];
        var stride = results.Round;
        var shown = results.Choices.Shown(show);
        var quantity = points.Result(shown.Name) is { } column
            ? new Quantity(shown.Name, column, shown.Label, shown.Label)
            : Quantity.Resilience(points.Result("eig_re")!, shown.Label);

        // The array holds each point's outcome first, and then its class.
        var census = new Census(results, results.Engine.Study, colours);
        results.Legend = census;
        var classes = GC.AllocateUninitializedArray<byte>(results.Count);
        census.Classify(0, results.Read(points, 0, census.Columns), classes);
        var colouring = new Colouring(quantity, census.Outcomes, new Look(PictureStyle.Default));
        var values = results.Read(points, 0, [quantity.Column]).Columns[0];
        var used = 0UL;
        for (var row = 0; row < classes.Length; row++)
        {
            classes[row] = (byte)colouring.ClassOf(classes[row], values[row]);
            used |= 1UL << classes[row];
        }

        var hasNumbers = colouring.HasBar && (used >> Colouring.Measured & 1) != 0;
        var (scale, bar) = hasNumbers ? BarFor(quantity, values, classes) : default;
        var shades = scale?.Colours ?? Enumerable.Repeat(Hue.Paper, ColourScale.Shades);
        var palette = shades.Concat(colouring.Classes.Select(kind => kind.Colour)).Select(one => one.ToStringRGB());
        var legend = colouring.Classes.Where((_, kind) => (used >> kind & 1) != 0 && !colouring.IsMeasured(kind))
            .Select(kind => new LegendEntry(kind.Text, kind.Colour.ToStringRGB()));
        var width = (int)(results.Engine.X.Count - 1) / stride + 1;
        var choices = results.Choices.Listed(show);
        var frame =
            new MapFrame(stride, width, shown.Name, choices, [.. palette], [.. legend], bar, results.Choices.Count);
        return (frame, Cells(stride, classes, values, quantity.Factor, scale));
    }

    private static (ColourScale?, Bar?) BarFor(Quantity quantity, double[] values, byte[] classes)
    {
        var measured = ArrayPool<double>.Shared.Rent(classes.Length);
        var count = 0;
        for (var row = 0; row < classes.Length; row++)
        {
            measured[count] = quantity.Factor * values[row];
            count += classes[row] == Colouring.Measured ? 1 : 0;
        }

        // The first points are the coarse ones, which cover the map evenly.
        var sample = measured[..Math.Min(count, ColourScale.SampleSize)];
        var low = TensorPrimitives.Min<double>(measured.AsSpan(0, count));
        var high = TensorPrimitives.Max<double>(measured.AsSpan(0, count));
        ArrayPool<double>.Shared.Return(measured);
        var scale = ColourScale.Range(quantity.Label, [low, high], sample);
        var ticks = Ticks.Along(scale, BarLength, upright: false)
            .Where(tick => tick.Text != "")
            .Select(tick => new BarTick(scale.Position(tick.Value), tick.Text));
        var isClipped = !scale.Holds(low) || !scale.Holds(high);
        return (new ColourScale(scale), new Bar(quantity.Label, [.. ticks], isClipped));
    }

    private ushort[] Cells(int stride, byte[] classes, double[] values, double factor, ColourScale? scale)
    {
        var (width, height) = ((int)results.Engine.X.Count, (int)results.Engine.Y.Count);
        var cells = GC.AllocateUninitializedArray<ushort>(((width - 1) / stride + 1) * ((height - 1) / stride + 1));
        var rows = results.Rows;
        for (int y = 0, cell = 0; y < height; y += stride)
        {
            for (var x = 0; x < width; x += stride, cell++)
            {
                var shown = results.ShownFor(x, y, stride);
                if (shown < 0)
                {
                    cells[cell] = Empty;
                    continue;
                }

                var row = rows[shown];
                cells[cell] = scale is not null && classes[row] == Colouring.Measured
                    ? (ushort)scale.ShadeOf(factor * values[row])
                    : (ushort)(ColourScale.Shades + classes[row]);
            }
        }

        return cells;
    }
}
