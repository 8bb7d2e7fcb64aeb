using SweepEngine.Analyses.Results;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Explorer.Maps;

/// <summary>A column that a map can show.</summary>
internal sealed record ColumnChoice(string Name, string Label);

internal sealed record LegendEntry(string Text, string Colour);

/// <summary>A number on a colour bar, from 0 at its foot to 1.</summary>
internal sealed record BarTick(double Position, string Text);

internal sealed record Bar(string Label, BarTick[] Ticks, bool IsClipped);

/// <summary>A picture of a map, with one cell for every <paramref name="Stride"/> of the view's in each direction.</summary>
/// <param name="Stride">A power of two.</param>
/// <param name="Width">In cells.</param>
/// <param name="Show">The column that is shown.</param>
/// <param name="Choices">Those that could be.</param>
/// <param name="Palette">The colour bar's 256 colours, and then those of the classes.</param>
/// <param name="Legend">The classes that occur.</param>
/// <param name="Bar">Null if no cell has a number.</param>
internal sealed record MapFrame(
    int Stride, int Width, string Show, ColumnChoice[] Choices, string[] Palette, LegendEntry[] Legend, Bar? Bar);

/// <summary>Colours a live map by the rules of a stored one's picture.</summary>
internal sealed class MapPainter(MapResults results, OutcomeColours colours)
{
    private const int Shades = 256;

    /// <summary>The cell of a picture that has no point yet.</summary>
    private const ushort Empty = ushort.MaxValue;

    /// <summary>The picture, and each cell's place in its palette, row by row from the bottom.</summary>
    public (MapFrame Frame, ushort[] Cells) Paint(string? show, int stride)
    {
        var (study, points) = (results.Engine.Study, results.Tables[0]);
        var choices = Choices();
        var shown = Array.Find(choices, choice => choice.Name == show) ?? choices[0];
        var isResilience = shown.Name == PlotRequest.Resilience && points.Result(shown.Name) is null;
        var column = points.Result(isResilience ? "eig_re" : shown.Name)!;
        var quantity = new Quantity(shown.Name, column, shown.Label, "", isResilience ? -1 : 1, isResilience ? "stable" : null);

        var census = new Census(results, study, colours);
        var classes = GC.AllocateUninitializedArray<byte>(results.Count);
        census.Classify(0, results.Read(points, 0, census.Columns), classes);
        var (colouring, used) = (new Colouring(quantity, census.Outcomes, new Look(PictureStyle.Default)), 0UL);
        var values = results.Read(points, 0, [column]).Columns[0];
        for (var row = 0; row < classes.Length; row++)
        {
            classes[row] = (byte)colouring.ClassOf(classes[row], values[row]);
            used |= 1UL << classes[row];
        }

        var (bar, isClipped) =
            colouring.HasBar && (used >> Colouring.Measured & 1) != 0 ? BarFor(quantity, values, classes) : default;
        var cells = Cells(stride, classes, values, quantity.Factor, bar?.Scale);
        string[] palette =
        [
            .. Enumerable.Range(0, Shades).Select(shade => (bar?.At(shade / (Shades - 1.0)) ?? Hue.Paper).ToStringRGB()),
            .. colouring.Classes.Select(kind => kind.Colour.ToStringRGB()),
        ];
        LegendEntry[] legend = [.. colouring.Classes.Select((kind, place) => new LegendEntry(kind.Text, palette[Shades + place]))
            .Where((_, place) => (used >> place & 1) != 0 && !colouring.IsMeasured(place))];
        var ticks = bar is null ? null : Ticks.Along(bar.Scale, 300, upright: false).Where(tick => tick.Text != "")
            .Select(tick => new BarTick(bar.Scale.Position(tick.Value), tick.Text));
        var width = (int)(results.Engine.X.Count - 1) / stride + 1;
        var key = ticks is null ? null : new Bar(shown.Label, [.. ticks], isClipped);
        return (new MapFrame(stride, width, shown.Name, choices, palette, legend, key), cells);
    }

    private static (ColourScale?, bool) BarFor(Quantity quantity, double[] values, byte[] classes)
    {
        var (low, high, sample) = (double.PositiveInfinity, double.NegativeInfinity, new List<double>());
        for (var row = 0; row < classes.Length; row++)
        {
            if (classes[row] == Colouring.Measured)
            {
                var value = quantity.Factor * values[row];
                (low, high) = (Math.Min(low, value), Math.Max(high, value));

                // The first points are the coarse ones, which cover the map evenly.
                if (sample.Count < 5000)
                {
                    sample.Add(value);
                }
            }
        }

        var whole = Scale.Around(quantity.Label, [low, high], margin: 0);
        var scale = whole.WithoutOutliers(sample);
        return (new ColourScale(scale), scale != whole);
    }

    private ColumnChoice[] Choices()
    {
        var (study, points) = (results.Engine.Study, results.Tables[0]);
        var numbers = points.Columns.Where(column => column.Kind != ColumnKind.Label).Select(column => column.Wanted)
            .Concat(points.Result("eig_re") is null ? [] : [PlotRequest.Resilience]).Distinct();
        return
        [
            .. points.Result("regime") is null ? [] : new ColumnChoice[] { new("regime", "Regime and species") },
            .. numbers.Select(name => new ColumnChoice(name, Wording.Column(study, name))),
        ];
    }

    private ushort[] Cells(int stride, byte[] classes, double[] values, double factor, Scale? scale)
    {
        var (width, height) = ((int)results.Engine.X.Count, (int)results.Engine.Y.Count);
        var cells = GC.AllocateUninitializedArray<ushort>(((width - 1) / stride + 1) * ((height - 1) / stride + 1));
        var rows = results.Rows;
        for (int y = 0, cell = 0; y < height; y += stride)
        {
            for (var x = 0; x < width; x += stride)
            {
                // A cell that is still to come shows the coarser one that it lies in.
                var row = rows[y * width + x];
                for (var block = 2 * stride; row < 0 && block <= RequestLimits.Side; block *= 2)
                {
                    row = rows[(y & -block) * width + (x & -block)];
                }

                cells[cell++] = row < 0 ? Empty
                    : scale is null || classes[row] != Colouring.Measured ? (ushort)(Shades + classes[row])
                    : (ushort)(Math.Clamp(scale.Position(factor * values[row]), 0, 1) * (Shades - 1) + 0.5);
            }
        }

        return cells;
    }
}
