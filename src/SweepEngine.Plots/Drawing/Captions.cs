using ScottPlot;
using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// Short texts inside a panel, such as the names of curves. A text never leaves the panel, and never covers another text
/// or another named curve, and interrupts its own curve only where that is straight.
/// One that fits nowhere is left out. Earlier texts have first choice.
/// </summary>
internal sealed class Captions
{
    private const float Padding = 2.5f;
    private const float Height = 13;
    private const int MostTries = 200;

    /// <summary>From a curve to the middle of a name beside it.</summary>
    private const float Offset = Height / 2 + 4.5f;

    /// <summary>A curve that turns by less than this many radians along a text is straight there.</summary>
    private const float Straight = 0.2f;

    private readonly List<(string Text, Coordinates[] Places, float? Shift, bool Turned)> wanted = [];
    private readonly List<Coordinates[]> avoided = [];

    /// <summary>Puts a level text at the first of the positions where it fits.</summary>
    /// <param name="text">One short line.</param>
    /// <param name="places">Positions from 0 to 1.</param>
    /// <param name="shift">0 centres the text on the position, 1 sets it to the right and -1 to the left.</param>
    public void Add(string text, IEnumerable<Coordinates> places, float shift = 0) =>
        wanted.Add((text, [.. places], shift, false));

    /// <summary>Names a curve, which NaN may break, where it is straight and as near to the middle as there is room.</summary>
    /// <remarks>Numbers should not be <paramref name="turned"/> to follow it, or a 6 may be read as a 9.</remarks>
    public void AddAlong(string text, Coordinates[] curve, bool turned) => wanted.Add((text, curve, null, turned));

    /// <summary>Names a point, on the nearest side of it that has room.</summary>
    public void AddBeside(string text, Coordinates place) => wanted.Add((text, [place], float.NaN, false));

    /// <summary>Keeps texts off a line that has no name.</summary>
    public void Avoid(Coordinates[] line) => avoided.Add(line);

    public void Draw(SKCanvas canvas, SKRect area, bool nameCurves)
    {
        SKPoint At(Coordinates place) => new(area.Left + (float)place.X * area.Width, area.Bottom - (float)place.Y * area.Height);
        var room = new Occupancy(area);
        foreach (var line in wanted.Count > 0 ? avoided : [])
        {
            room.Block(Along([.. line.Select(At)], area).Select(spot => spot.Centre));
        }

        var spots = wanted.ConvertAll(caption => caption.Shift is null ? Along([.. caption.Places.Select(At)], area) : []);
        foreach (var (owner, curve) in spots.Index())
        {
            curve.ForEach(spot => room.Claim(spot.Centre, owner));
        }

        foreach (var (owner, (text, places, shift, turned)) in wanted.Index())
        {
            var width = TextStyle.Small.Width(text) + 2 * Padding;
            var tries = shift is float.NaN ? Around(At(places[0]), width)
                : shift is { } side
                ? places.Select(place => new Placement(At(place) + new SKPoint(side * (width / 2 + Padding), 0), 0))
                : Labelling(nameCurves ? spots[owner] : [], width, turned, area);
            bool Fits(Placement spot) => spot.Cover(width, Height + spot.Spare).All(point => room.IsOpenTo(point, owner));
            if (tries.FirstOrDefault(Fits) is { } free)
            {
                room.Block(free.Cover(width + 4, Height + 4));
                Write(canvas, text, width, free);
            }
        }
    }

    private static IEnumerable<Placement> Around(SKPoint point, float width) =>
        from gap in (float[])[7, 12, 18]
        from side in (SKPoint[])[new(0, -1), new(-1, -1), new(1, -1), new(-1, 0), new(1, 0), new(0, 1), new(1, 1), new(-1, 1)]
        let near = side.X != 0 && side.Y != 0 ? 0.7f * gap : gap
        select new Placement(point + new SKPoint(side.X * (near + width / 2), side.Y * (near + Height / 2)), 0);

    /// <summary>Where a curve's text could go, best first.</summary>
    private static IEnumerable<Placement> Labelling(List<Placement> curve, float width, bool turned, SKRect area)
    {
        float Bend(Placement spot) => curve.Where(other => SKPoint.Distance(other.Centre, spot.Centre) < width / 2 + Height)
            .Max(other => MathF.Abs(MathF.Sin(other.Angle - spot.Angle)));

        var ranked = curve.Where((_, step) => step % (1 + curve.Count / MostTries) == 0)
            .OrderBy(spot => SKPoint.Distance(spot.Centre, new(area.MidX, area.MidY))).ToList();
        var straight = ranked.Where(spot => Bend(spot) < Straight);
        IEnumerable<Placement> Beside(IEnumerable<Placement> feet) => feet.SelectMany(foot => foot.Beside(Offset))
            .Where(place => !curve.Exists(other => place.Covers(other.Centre, width + 2, Height + 4)));

        return turned
            ? Beside(straight).Concat(Beside(ranked)).Concat(straight)
            : straight.Select(spot => spot with { Angle = 0 });
    }

    // A spot about every point of the way.
    private static List<Placement> Along(SKPoint[] curve, SKRect area)
    {
        var spots = new List<Placement>();
        foreach (var (from, to) in curve.Zip(curve.Skip(1)).Where(ends => ends.First != ends.Second))
        {
            var (way, steps) = (to - from, MathF.Min(MathF.Ceiling(SKPoint.Distance(from, to)), area.Width + area.Height));

            // Text that is close to upright always reads upwards.
            var angle = MathF.Atan(way.Y / way.X) is var slope && slope > 1.45f ? slope - MathF.PI : slope;
            for (var step = 0.5f; step < steps; step++)
            {
                spots.Add(new Placement(from + new SKPoint(way.X * step / steps, way.Y * step / steps), angle));
            }
        }

        return spots;
    }

    private static void Write(SKCanvas canvas, string text, float width, Placement spot)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        using var backing = new SKPaint { Color = Hue.Paper.WithAlpha(0.92).ToSKColor(), IsAntialias = true };
        canvas.Concat(spot.Frame);
        canvas.DrawRoundRect(SKRect.Create(-width / 2, -Height / 2 - 0.5f, width, Height + 1), 3, 3, backing);
        TextStyle.Small.Draw(canvas, [text], 0, -TextStyle.Small.LineHeight / 2, SKTextAlign.Center);
    }

    private sealed record Placement(SKPoint Centre, float Angle, float Spare = 0)
    {
        public SKMatrix Frame => SKMatrix.CreateRotation(Angle) with { TransX = Centre.X, TransY = Centre.Y };

        /// <summary>The places on either side. A text there is plainly this curve's only if other curves keep away.</summary>
        public Placement[] Beside(float distance) =>
            [new(Frame.MapPoint(0, -distance), Angle, Spare: 8), new(Frame.MapPoint(0, distance), Angle, Spare: 8)];

        public bool Covers(SKPoint point, float width, float height)
        {
            var (way, (sin, cos)) = (point - Centre, MathF.SinCos(Angle));
            return MathF.Abs(way.X * cos + way.Y * sin) < width / 2 && MathF.Abs(way.Y * cos - way.X * sin) < height / 2;
        }

        /// <summary>Points all over a box that is centred here and turned by the angle.</summary>
        public IEnumerable<SKPoint> Cover(float width, float height)
        {
            var (sin, cos) = MathF.SinCos(Angle);
            for (var up = -height / 2; up <= height / 2; up += 1.3f)
            {
                for (var along = -width / 2; along <= width / 2; along += 1.3f)
                {
                    yield return new SKPoint(Centre.X + along * cos - up * sin, Centre.Y + along * sin + up * cos);
                }
            }
        }
    }
}
