using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds;

/// <summary>Traces isoclines from a map's cells by marching squares, for a run that stores none.</summary>
internal sealed class IsoclineMesh
{
    /// <summary>Isoclines are traced on at most so many cells a side.</summary>
    private const int MostNodes = 140;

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

    private readonly Raster raster;
    private readonly Scale colours;
    private readonly int[] columns;
    private readonly int[] rows;

    /// <summary>Each node's position on the colour bar, row by row.</summary>
    private readonly double[] heights;

    public IsoclineMesh(Raster raster, Scale colours)
    {
        this.raster = raster;
        this.colours = colours;
        columns = Nodes(raster.X);
        rows = Nodes(raster.Y);
        heights = new double[columns.Length * rows.Length];
        for (var node = 0; node < heights.Length; node++)
        {
            var row = rows[node / columns.Length];
            heights[node] = raster.Middle(row * raster.X.Count + columns[node % columns.Length]);
        }

        colours.ToPositions(heights);
    }

    /// <summary>An isocline, as separate segments.</summary>
    /// <param name="level">The value on it.</param>
    /// <param name="spacing">From one isocline to the next, as a share of the bar.</param>
    public Coordinates[] Trace(double level, double spacing)
    {
        var target = colours.Position(level) + Plateau;
        var width = columns.Length;
        var side = Math.Min(width, rows.Length);

        // On a coarse mesh even a smooth map changes by much between neighbours.
        var steepest = Math.Min(Math.Max(Jump, 4.0 / side), spacing / side / Crowded);
        var places = new List<Coordinates>();
        int Below(int node) => heights[node] < target ? 1 : 0;
        for (var start = 0; start + width < heights.Length; start += width)
        {
            for (var node = start; node < start + width - 1; node++)
            {
                if (Below(node) + Below(node + 1) + Below(node + width) + Below(node + width + 1) is > 0 and < 4)
                {
                    Cross([node, node + 1, node + width + 1, node + width], target, steepest, places);
                }
            }
        }

        return [.. places];
    }

    /// <summary>The cells along a side that are the nodes of the mesh.</summary>
    private static int[] Nodes(Binning cells)
    {
        var nodes = new int[Math.Min(cells.Count, MostNodes)];
        for (var node = 1; node < nodes.Length; node++)
        {
            nodes[node] = (int)Math.Round(node * (cells.Count - 1.0) / (nodes.Length - 1));
        }

        return nodes;
    }

    /// <summary>Adds the segments within one square, unless it is too steep or a corner has no place.</summary>
    private void Cross(int[] corners, double target, double steepest, List<Coordinates> places)
    {
        var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (var corner in corners)
        {
            low = Math.Min(low, heights[corner] - target);
            high = Math.Max(high, heights[corner] - target);
        }

        for (int edge = 0, crossings = 0; edge < corners.Length && high - low < steepest; edge++)
        {
            var from = corners[edge];
            var to = corners[(edge + 1) % corners.Length];
            var fromHeight = heights[from] - target;
            var toHeight = heights[to] - target;
            if (fromHeight < 0 == toHeight < 0)
            {
                continue;
            }

            var share = fromHeight / (fromHeight - toHeight);
            double Between(int one, int other) => one + share * (other - one);
            var across = raster.X.Place(Between(columns[from % columns.Length], columns[to % columns.Length]));
            var up = raster.Y.Place(Between(rows[from / columns.Length], rows[to / columns.Length]));
            places.Add(new Coordinates(across, up));
            if (++crossings % 2 == 0)
            {
                places.Add(Coordinates.NaN);
            }
        }
    }
}
