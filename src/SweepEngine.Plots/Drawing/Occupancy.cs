using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>Which parts of a panel are free for a caption, on a grid of cells two units wide.</summary>
internal sealed class Occupancy(SKRect area)
{
    private const int Free = 0;
    private const int Blocked = -1;

    /// <summary>Captions keep this far from the panel's frame.</summary>
    private const float Inset = 1.5f;

    /// <summary>Each cell is free, blocked, or kept for the caption whose number is one less than the cell's.</summary>
    private readonly int[,] owners = new int[(int)area.Width / 2 + 1, (int)area.Height / 2 + 1];

    /// <summary>Keeps a place for one caption alone, or for none if another has claimed it too.</summary>
    public void Claim(SKPoint point, int owner)
    {
        if (area.Contains(point))
        {
            At(point) = IsOpenTo(point, owner) ? owner + 1 : Blocked;
        }
    }

    public void Block(IEnumerable<SKPoint> points)
    {
        foreach (var point in points.Where(area.Contains))
        {
            At(point) = Blocked;
        }
    }

    public bool IsOpenTo(SKPoint point, int owner) =>
        SKRect.Inflate(area, -Inset, -Inset).Contains(point) && (At(point) == Free || At(point) == owner + 1);

    private ref int At(SKPoint point) => ref owners[(int)(point.X - area.Left) / 2, (int)(point.Y - area.Top) / 2];
}
