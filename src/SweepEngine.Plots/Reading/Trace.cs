using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Reading;

/// <summary>A point of a line. Its class, from 0 to 63, decides how it is drawn.</summary>
internal readonly record struct TracePoint(double X, double Y, int Class);

/// <summary>
/// A line reduced as it streams past. In each pixel's width it keeps the first, last, lowest and highest point of each
/// stretch of one class, which draws the same as all of the points would.
/// </summary>
internal sealed class Trace(Scale along)
{
    private const int Columns = 1200;

    /// <summary>After so many stretches in one column, only a class that is new to the column starts another.</summary>
    private const int MostStretches = 4;

    private readonly List<TracePoint> kept = [];
    private (TracePoint First, TracePoint Low, TracePoint High, TracePoint Last)? open;
    private int column = int.MinValue;
    private int stretches;
    private ulong classesSeen;

    /// <summary>The first value that was added, even if its place is off the scale.</summary>
    public double? Start { get; private set; }

    public void Add(double x, double y, int kind)
    {
        Start ??= y;
        var position = along.Position(x);
        if (double.IsNaN(position))
        {
            return;
        }

        var point = new TracePoint(x, y, kind);
        var at = (int)Math.Clamp(Math.Floor(position * Columns), -1, Columns + 1);
        if (at == column
            && open is var (first, low, high, _)
            && first.Class == kind
            && double.IsNaN(first.Y) == double.IsNaN(y))
        {
            open = (first, y < low.Y ? point : low, y > high.Y ? point : high, point);
        }
        else if (at != column || stretches < MostStretches || (classesSeen >> kind & 1) == 0)
        {
            Close();
            if (at != column)
            {
                column = at;
                stretches = 0;
                classesSeen = 0;
            }

            stretches++;
            classesSeen |= 1UL << kind;
            open = (point, point, point, point);
        }
    }

    /// <summary>From left to right.</summary>
    public TracePoint[] Points()
    {
        Close();
        return [.. kept.OrderBy(point => point.X)];
    }

    /// <summary>
    /// Where each stretch of one class lies, in positions. It reaches halfway to the next point on either side.
    /// </summary>
    public IEnumerable<(int Class, double From, double To)> Bands()
    {
        var points = Points();
        double Between(int left) => left switch
        {
            < 0 => 0,
            _ when left == points.Length - 1 => 1,
            _ => (along.Position(points[left].X) + along.Position(points[left + 1].X)) / 2,
        };

        for (int start = 0, end = 1; start < points.Length; end++)
        {
            if (end == points.Length || points[end].Class != points[start].Class)
            {
                yield return (points[start].Class, Between(start - 1), Between(end - 1));
                start = end;
            }
        }
    }

    private void Close()
    {
        if (open is var (first, low, high, last))
        {
            kept.AddRange(new[] { first, low, high, last }.Distinct());
            open = null;
        }
    }
}
