using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds.Diagrams;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>Draws and names the boundaries and isoclines on a map.</summary>
internal sealed class MapLines(Panel panel, Key key, Look look, Quantity shown)
{
    /// <summary>Isoclines are traced on at most so many cells a side.</summary>
    private const int Mesh = 140;

    /// <summary>A change of this share of the colour bar between neighbours is a jump, which no isocline crosses.</summary>
    private const double Jump = 0.25;

    /// <summary>Isoclines closer together than this share of the panel would hide the map, so they are left out there.</summary>
    private const double Crowded = 0.018;

    /// <summary>A flat region on a level wavers by less than this share of the bar, and must count as one side.</summary>
    private const double Plateau = 1e-6;

    private static readonly Pen IsoclinePen = new(Hue.Paper, 0.9f, Halo: Hue.Ink.WithAlpha(0.4));

    public void Boundaries(IEnumerable<StoredContour> curves)
    {
        if (!look.Shows(Layer.Boundaries))
        {
            return;
        }

        var boundaries = curves.Where(curve => curve.Kind != StoredContour.Isocline && !curve.IsLandmark
            && (curve.Kind != "hydra" || curve.Quantity == shown.Column.Wanted));

        var landmarks = curves.Where(curve => curve.IsLandmark).ToList();
        foreach (var point in landmarks.Where(_ => look.Shows(Layer.Labels)))
        {
            SpecialPointMarks.Name(panel, point.Kind, point.Vertices[0]);
        }

        // A hydra zone often ends at another boundary, which must stay on top.
        foreach (var same in boundaries.OrderBy(curve => curve.Kind != "hydra").GroupBy(curve => curve.Name))
        {
            var (places, meaning, pen) = (Joined(same), Wording.Boundary(same.First().Kind, null), same.First().Pen);
            pen = pen with { Colour = look.Named(meaning, "boundaries") ?? pen.Colour };
            panel.PlacedLine(places, pen);
            key.Line(meaning, pen);
            if (same.First().Kind != "hydra")
            {
                panel.Captions.AddAlong(same.Key, places, turned: true);
            }
        }

        foreach (var same in landmarks.GroupBy(point => point.Kind, point => point.Vertices[0]))
        {
            var colour = look.Named(Wording.Boundary(same.Key, null), "boundaries") ?? Hue.Ink;
            SpecialPointMarks.Mark(panel, key, same.Key, null, colour, [.. same]);
        }
    }

    /// <summary>The stored isoclines of the quantity, or else ones traced from the cells at the colour bar's ticks.</summary>
    public void Isoclines(IEnumerable<StoredContour> curves, Raster raster, Scale? colours)
    {
        if (colours is null)
        {
            return;
        }

        var (stored, automatic) = (look.Shows(Layer.Isoclines), look.Shows(Layer.AutoIsoclines));
        var pen = look.Named("isocline", "isoclines") is { } colour ? new Pen(colour, IsoclinePen.Width) : IsoclinePen;
        var levels = curves
            .Where(curve => stored && curve.Kind == StoredContour.Isocline && shown.Factor == 1
                && (curve.Quantity == shown.Column.Name || curve.Quantity == shown.Column.Wanted))
            .GroupBy(curve => curve.Name, (name, same) => (Text: name, Places: Joined(same))).ToList();

        // An exponent is estimated, and is exactly 0 on every cycle, so traced lines would show only its scatter.
        if (automatic && levels.Count == 0 && shown.Column.Name != "lyapunov" && panel is { X.Names: null, Y.Names: null })
        {
            var ticks = Ticks.Along(colours, 250, upright: true)
                .Where(tick => tick.Text != "" && colours.Position(tick.Value) is > 0.01 and < 0.99).ToArray();
            levels.AddRange(ticks.Select(tick => (tick.Text, Traced(raster, colours, tick.Value, 1.0 / ticks.Length))));
        }

        foreach (var (text, places) in levels.Where(level => level.Places.Length > 0))
        {
            panel.PlacedLine(places, pen);
            panel.Captions.AddAlong(text, places, turned: false);
            key.Line("isocline", pen);
        }
    }

    private Coordinates[] Joined(IEnumerable<StoredContour> curves) =>
        [.. curves.SelectMany(curve => curve.Vertices.Select(vertex => panel.Place(vertex.X, vertex.Y)).Append(Coordinates.NaN))];

    // Marching squares, as separate segments.
    private static Coordinates[] Traced(Raster raster, Scale colours, double level, double spacing)
    {
        int[] columns = Nodes(raster.X), rows = Nodes(raster.Y);
        var (places, target) = (new List<Coordinates>(), colours.Position(level) + Plateau);
        var side = Math.Min(columns.Length, rows.Length);
        var jump = Math.Min(Math.Max(Jump, 4.0 / side), spacing / side / Crowded);
        Span<(int X, int Y, double Height)> corners = stackalloc (int, int, double)[4];
        for (var square = 0; square < (columns.Length - 1) * (rows.Length - 1); square++)
        {
            var (i, j) = (square % (columns.Length - 1), square / (columns.Length - 1));
            var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
            for (var corner = 0; corner < 4; corner++)
            {
                var (x, y) = (columns[corner is 1 or 2 ? i + 1 : i], rows[corner < 2 ? j : j + 1]);
                var height = colours.Position(raster.Middle(y * raster.X.Count + x)) - target;
                (corners[corner], low, high) = ((x, y, height), Math.Min(low, height), Math.Max(high, height));
            }

            for (var edge = 0; edge < 4 && high - low < jump; edge++)
            {
                var (a, b) = (corners[edge], corners[(edge + 1) % 4]);
                if (a.Height < 0 != b.Height < 0)
                {
                    var share = a.Height / (a.Height - b.Height);
                    places.Add(new(raster.X.Place(a.X + share * (b.X - a.X)), raster.Y.Place(a.Y + share * (b.Y - a.Y))));
                }
            }
        }

        return [.. places.Chunk(2).SelectMany(segment => segment.Append(Coordinates.NaN))];
    }

    private static int[] Nodes(Binning cells) =>
        [.. Enumerable.Range(0, Mesh).Select(node => (int)Math.Round(node * (cells.Count - 1.0) / (Mesh - 1))).Distinct()];
}
