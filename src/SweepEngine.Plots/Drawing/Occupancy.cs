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

    private readonly float left = area.Left;
    private readonly float top = area.Top;
    private readonly float right = area.Right;
    private readonly float bottom = area.Bottom;

    /// <summary>Keeps a place for one caption alone, or for none if another has claimed it too.</summary>
    public void Claim(float x, float y, int owner)
    {
        if (IsInside(x, y, 0))
        {
            At(x, y) = IsOpenTo(x, y, owner) ? owner + 1 : Blocked;
        }
    }

    public void Block(float x, float y)
    {
        if (IsInside(x, y, 0))
        {
            At(x, y) = Blocked;
        }
    }

    public bool IsOpenTo(float x, float y, int owner) =>
        IsInside(x, y, Inset) && (At(x, y) == Free || At(x, y) == owner + 1);

    private bool IsInside(float x, float y, float inset) =>
        x >= left + inset && x < right - inset && y >= top + inset && y < bottom - inset;

    private ref int At(float x, float y) => ref owners[(int)(x - left) / 2, (int)(y - top) / 2];
}
