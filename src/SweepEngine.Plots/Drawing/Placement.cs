using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>Where a text's centre could go, and how much more height than its own must be free there.</summary>
internal sealed record Placement(float X, float Y, float Angle, float Spare)
{
    /// <summary>A text beside a curve plainly belongs to it only if other curves keep this much further away.</summary>
    private const float Clearance = 8;

    /// <summary>
    /// The spacing of the points that stand for a text's box. Even when turned, they miss no cell of
    /// <see cref="Occupancy"/>.
    /// </summary>
    private const float CoverStep = 1.3f;

    public Placement(SKPoint centre, float angle, float spare = 0)
        : this(centre.X, centre.Y, angle, spare)
    {
    }

    public SKMatrix Frame => SKMatrix.CreateRotation(Angle) with { TransX = X, TransY = Y };

    public float DistanceTo(float x, float y) => MathF.Sqrt((X - x) * (X - x) + (Y - y) * (Y - y));

    /// <summary>The places on either side of this one.</summary>
    public Placement[] Beside(float distance) =>
    [
        new(Frame.MapPoint(0, -distance), Angle, Clearance),
        new(Frame.MapPoint(0, distance), Angle, Clearance),
    ];

    /// <summary>Whether some of the places lie in a box that is centred here and turned by the angle.</summary>
    public bool CoversAny(List<Placement> places, float width, float height)
    {
        var (sin, cos) = MathF.SinCos(Angle);
        foreach (var place in places)
        {
            var (across, down) = (place.X - X, place.Y - Y);
            if (MathF.Abs(across * cos + down * sin) < width / 2 && MathF.Abs(down * cos - across * sin) < height / 2)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a test holds at points all over such a box.</summary>
    public bool HoldsAllOver(float width, float height, Func<float, float, bool> test)
    {
        var (sin, cos) = MathF.SinCos(Angle);
        for (var up = -height / 2; up <= height / 2; up += CoverStep)
        {
            for (var along = -width / 2; along <= width / 2; along += CoverStep)
            {
                if (!test(X + along * cos - up * sin, Y + along * sin + up * cos))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Visits points all over such a box.</summary>
    public void Cover(float width, float height, Action<float, float> visit) => HoldsAllOver(width, height, (x, y) =>
    {
        visit(x, y);
        return true;
    });
}
