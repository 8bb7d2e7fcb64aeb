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

    /// <summary>
    /// A change of this share of the colour bar between neighbours is a jump, which no isocline crosses.
    /// </summary>
    private const double Jump = 0.25;

    /// <summary>
    /// Isoclines closer together than this share of the panel would hide the map, so they are left out there.
    /// </summary>
    private const double Crowded = 0.018;

    /// <summary>
    /// A flat region on a level wavers by less than this share of the bar, and must count as one side.
    /// </summary>
    private const double Plateau = 1e-6;

    /// <summary>An isocline nearer than this share to an end of the colour bar would only outline an extreme.</summary>
    private const double BarEnd = 0.01;

    private static readonly Pen IsoclinePen = new(Hue.Paper, 0.9f, Halo: Hue.Ink.WithAlpha(0.4));

    public void Boundaries(IEnumerable<StoredContour> curves)
    {
        if (!look.Shows(Layer.Boundaries))
        {
            return;
        }

        var points = curves.Where(curve => curve.IsCodimensionTwo).ToList();
        if (points.Count > 0 && look.Shows(Layer.Labels))
        {
            points.ForEach(point => SpecialPointMarks.Name(panel, point.Kind, point.Vertices[0]));
        }

        var boundaries = curves.Where(curve => curve.Kind != StoredContour.Isocline && !curve.IsCodimensionTwo)
            .Where(curve => curve.Kind != "hydra" || curve.Quantity == shown.Column.Wanted);

        // A hydra zone often ends at another boundary, which must stay on top.
        foreach (var same in boundaries.OrderBy(curve => curve.Kind != "hydra").GroupBy(curve => curve.Name))
        {
            var first = same.First();
            var places = Joined(same);
            var meaning = Wording.Boundary(first.Kind, null);
            var pen = first.Pen with { Colour = look.Named(meaning, "boundaries") ?? first.Pen.Colour };
            panel.PlacedLine(places, pen);
            key.Line(meaning, pen);
            if (first.Kind != "hydra")
            {
                panel.Captions.AddAlong(same.Key, places, turned: true);
            }
        }

        foreach (var same in points.GroupBy(point => point.Kind, point => point.Vertices[0]))
        {
            var colour = look.Named(Wording.Boundary(same.Key, null), "boundaries") ?? Hue.Ink;
            SpecialPointMarks.Mark(panel, key, same.Key, null, colour, [.. same]);
        }
    }

    /// <summary>
    /// The stored isoclines of the quantity, or else ones traced from the cells at the colour bar's ticks.
    /// </summary>
    public void Isoclines(IEnumerable<StoredContour> curves, Raster raster, Scale? colours)
    {
        // A count or a flag has no colour bar, and only the curves that are stored.
        if (colours is null && !curves.Any(curve => curve.Kind == StoredContour.Isocline))
        {
            return;
        }

        var showsStored = look.Shows(Layer.Isoclines);
        var showsTraced = look.Shows(Layer.AutoIsoclines);
        var pen = look.Named("isocline", "isoclines") is { } colour ? new Pen(colour, IsoclinePen.Width) : IsoclinePen;
        var levels = curves
            .Where(curve => showsStored && curve.Kind == StoredContour.Isocline && shown.Factor == 1)
            .Where(curve => curve.Quantity == shown.Column.Name || curve.Quantity == shown.Column.Wanted)
            .GroupBy(curve => curve.Name, (name, same) => (Text: name, Places: Joined(same)))
            .ToList();

        // A Lyapunov exponent is an estimate, and is 0 on every cycle, so traced lines would show only its scatter.
        var isSmooth = shown.Column.Name != "lyapunov" && panel is { X.Names: null, Y.Names: null };
        if (showsTraced && levels.Count == 0 && isSmooth && colours is not null)
        {
            var ticks = Ticks.Along(colours, 250, upright: true)
                .Where(tick => tick.Text != "" && colours.Position(tick.Value) is > BarEnd and < 1 - BarEnd)
                .ToArray();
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
        [.. curves.SelectMany(curve => curve.Vertices.Select(at => panel.Place(at.X, at.Y)).Append(Coordinates.NaN))];

    /// <summary>An isocline by marching squares, as separate segments.</summary>
    /// <param name="raster">The map.</param>
    /// <param name="colours">Its colour bar.</param>
    /// <param name="level">The value on the isocline.</param>
    /// <param name="spacing">From one isocline to the next, as a share of the bar.</param>
    private static Coordinates[] Traced(Raster raster, Scale colours, double level, double spacing)
    {
        var columns = Nodes(raster.X);
        var rows = Nodes(raster.Y);
        var target = colours.Position(level) + Plateau;
        var side = Math.Min(columns.Length, rows.Length);

        // On a coarse mesh even a smooth map changes by much between neighbours.
        var steepest = Math.Min(Math.Max(Jump, 4.0 / side), spacing / side / Crowded);
        var crossings = new List<Coordinates>();
        Span<(int X, int Y, double Height)> corners = stackalloc (int, int, double)[4];
        for (var square = 0; square < (columns.Length - 1) * (rows.Length - 1); square++)
        {
            var (j, i) = Math.DivRem(square, columns.Length - 1);
            var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
            for (var corner = 0; corner < 4; corner++)
            {
                var x = columns[corner is 1 or 2 ? i + 1 : i];
                var y = rows[corner < 2 ? j : j + 1];
                var height = colours.Position(raster.Middle(y * raster.X.Count + x)) - target;
                corners[corner] = (x, y, height);
                low = Math.Min(low, height);
                high = Math.Max(high, height);
            }

            for (var edge = 0; edge < 4 && high - low < steepest; edge++)
            {
                var (a, b) = (corners[edge], corners[(edge + 1) % 4]);
                if (a.Height < 0 != b.Height < 0)
                {
                    var share = a.Height / (a.Height - b.Height);
                    var across = raster.X.Place(a.X + share * (b.X - a.X));
                    var up = raster.Y.Place(a.Y + share * (b.Y - a.Y));
                    crossings.Add(new Coordinates(across, up));
                }
            }
        }

        return [.. crossings.Chunk(2).SelectMany(segment => segment.Append(Coordinates.NaN))];
    }

    /// <summary>The cells along a side that are the nodes of the mesh.</summary>
    private static int[] Nodes(Binning cells)
    {
        var nodes = Enumerable.Range(0, Mesh).Select(node => (int)Math.Round(node * (cells.Count - 1.0) / (Mesh - 1)));
        return [.. nodes.Distinct()];
    }
}
