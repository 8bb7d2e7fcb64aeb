using ScottPlot;
using SkiaSharp;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// Short texts inside a panel, such as the names of curves. A text never leaves the panel, and never covers another
/// text or another named curve, and interrupts its own curve only where that is straight. One that fits nowhere is left
/// out. Earlier texts have first choice.
/// </summary>
internal sealed class Captions
{
    private const float Padding = 2.5f;
    private const float Height = 13;

    /// <summary>The most places that are tried along one curve.</summary>
    private const int MostTries = 200;

    /// <summary>From a curve to the middle of a name beside it.</summary>
    private const float Offset = Height / 2 + 4.5f;

    /// <summary>A curve that turns by less than this many radians along a text is straight there.</summary>
    private const float Straight = 0.2f;

    /// <summary>
    /// Text at a steeper angle than this, in radians, is turned over, so that upright text reads upwards.
    /// </summary>
    private const float NearlyUpright = 1.45f;

    /// <summary>From a point to its name, nearest first.</summary>
    private static readonly float[] Gaps = [7, 12, 18];

    /// <summary>From a point to its name, best first. The page's y runs downwards.</summary>
    private static readonly SKPoint[] Directions =
        [new(0, -1), new(-1, -1), new(1, -1), new(-1, 0), new(1, 0), new(0, 1), new(1, 1), new(-1, 1)];

    private readonly List<Caption> wanted = [];
    private readonly List<Coordinates[]> avoided = [];

    private enum Anchor
    {
        AtPlaces,
        AlongCurve,
        BesidePoint,
    }

    /// <summary>Puts a level text at the first of the positions where it fits.</summary>
    /// <param name="text">One short line.</param>
    /// <param name="places">Positions from 0 to 1.</param>
    /// <param name="shift">0 centres the text on the position, 1 sets it to the right and -1 to the left.</param>
    public void Add(string text, IEnumerable<Coordinates> places, float shift = 0) =>
        wanted.Add(new Caption(text, Anchor.AtPlaces, [.. places], shift));

    /// <summary>
    /// Names a curve, which NaN may break, where it is straight and as near to the middle as there is room.
    /// </summary>
    /// <remarks>Numbers should not be <paramref name="turned"/> to follow it, or a 6 may be read as a 9.</remarks>
    public void AddAlong(string text, Coordinates[] curve, bool turned) =>
        wanted.Add(new Caption(text, Anchor.AlongCurve, curve, IsTurned: turned));

    /// <summary>Names a point, on the nearest side of it that has room.</summary>
    public void AddBeside(string text, Coordinates place) => wanted.Add(new Caption(text, Anchor.BesidePoint, [place]));

    /// <summary>Keeps texts off a line that has no name.</summary>
    public void Avoid(Coordinates[] line) => avoided.Add(line);

    /// <summary>Finds the texts their places, once for all formats, and returns what draws each.</summary>
    public List<Action<SKCanvas>> Place(SKRect area, bool nameCurves)
    {
        var placed = new List<Action<SKCanvas>>();
        if (wanted.Count == 0)
        {
            return placed;
        }

        var room = new Occupancy(area);
        foreach (var line in avoided)
        {
            Along(line, area).ForEach(spot => room.Block(spot.X, spot.Y));
        }

        var curves = wanted.ConvertAll(
            caption => caption.Anchor == Anchor.AlongCurve ? Along(caption.Places, area) : []);
        foreach (var (owner, curve) in curves.Index())
        {
            curve.ForEach(spot => room.Claim(spot.X, spot.Y, owner));
        }

        foreach (var (owner, caption) in wanted.Index())
        {
            var width = TextStyle.Small.Width(caption.Text) + 2 * Padding;
            var shift = new SKPoint(caption.Shift * (width / 2 + Padding), 0);
            var tries = caption.Anchor switch
            {
                Anchor.BesidePoint => Around(OnPage(caption.Places[0], area), width),
                Anchor.AtPlaces => caption.Places.Select(place => new Placement(OnPage(place, area) + shift, 0)),
                _ => ForCurve(nameCurves ? curves[owner] : [], width, caption.IsTurned, area),
            };
            bool IsOpen(float x, float y) => room.IsOpenTo(x, y, owner);
            if (tries.FirstOrDefault(spot => spot.HoldsAllOver(width, Height + spot.Spare, IsOpen)) is { } free)
            {
                free.Cover(width + 4, Height + 4, room.Block);
                placed.Add(canvas => Write(canvas, caption.Text, width, free));
            }
        }

        return placed;
    }

    private static SKPoint OnPage(Coordinates place, SKRect area) =>
        new(area.Left + (float)place.X * area.Width, area.Bottom - (float)place.Y * area.Height);

    private static IEnumerable<Placement> Around(SKPoint point, float width) =>
        from gap in Gaps
        from side in Directions
        let near = side.X != 0 && side.Y != 0 ? 0.7f * gap : gap
        select new Placement(point + new SKPoint(side.X * (near + width / 2), side.Y * (near + Height / 2)), 0);

    /// <summary>Where a curve's text could go, best first.</summary>
    private static IEnumerable<Placement> ForCurve(List<Placement> curve, float width, bool turned, SKRect area)
    {
        bool IsStraight(Placement spot) => !curve.Exists(other =>
            other.DistanceTo(spot.X, spot.Y) < width / 2 + Height
            && MathF.Abs(MathF.Sin(other.Angle - spot.Angle)) >= Straight);

        IEnumerable<Placement> Beside(IEnumerable<Placement> feet) => feet
            .SelectMany(foot => foot.Beside(Offset))
            .Where(place => !place.CoversAny(curve, width + 2, Height + 4));

        var ranked = curve.Where((_, step) => step % (1 + curve.Count / MostTries) == 0)
            .OrderBy(spot => spot.DistanceTo(area.MidX, area.MidY))
            .ToList();
        var straight = ranked.Where(IsStraight);
        return turned
            ? Beside(straight).Concat(Beside(ranked)).Concat(straight)
            : straight.Select(spot => spot with { Angle = 0 });
    }

    /// <summary>Places along a curve, about one unit of the page apart, each with the curve's angle there.</summary>
    private static List<Placement> Along(Coordinates[] curve, SKRect area)
    {
        var spots = new List<Placement>();
        for (var vertex = 1; vertex < curve.Length; vertex++)
        {
            var from = OnPage(curve[vertex - 1], area);
            var to = OnPage(curve[vertex], area);
            var way = to - from;
            var steps = MathF.Min(MathF.Ceiling(SKPoint.Distance(from, to)), area.Width + area.Height);
            var slope = MathF.Atan(way.Y / way.X);
            var angle = slope > NearlyUpright ? slope - MathF.PI : slope;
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

    private sealed record Caption(
        string Text, Anchor Anchor, Coordinates[] Places, float Shift = 0, bool IsTurned = false);
}
