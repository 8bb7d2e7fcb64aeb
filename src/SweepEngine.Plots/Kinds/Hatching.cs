using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Kinds;

/// <summary>Diagonal lines where an answer is unknown, since a blank would be read as "no".</summary>
internal static class Hatching
{
    /// <summary>So many lines cross a panel's width, which leaves its curves easy to see.</summary>
    private const int Lines = 40;

    /// <summary>A line is tested in so many pieces, each about a pixel long.</summary>
    private const int Pieces = 600;

    private static readonly Pen Pen = new(Hue.Tint(Hue.Ink, 0.35), 0.7f);

    /// <param name="panel">The panel.</param>
    /// <param name="key">Gets the meaning.</param>
    /// <param name="meaning">What is unknown.</param>
    /// <param name="covers">Whether a place is hatched, given its positions from 0 to 1.</param>
    public static void Draw(Panel panel, Key key, string meaning, Func<double, double, bool> covers)
    {
        var places = new List<Coordinates>();
        for (var line = -Lines; line < Lines; line++)
        {
            Coordinates At(double piece) => new((line + 0.5) / Lines + piece / Pieces, piece / Pieces);

            var wasCovered = false;
            for (var piece = 0; piece <= Pieces; piece++)
            {
                var middle = At(piece + 0.5);
                var isCovered = middle is { X: > 0 and < 1, Y: < 1 } && covers(middle.X, middle.Y);
                if (isCovered != wasCovered)
                {
                    places.AddRange(isCovered ? [At(piece)] : [At(piece), Coordinates.NaN]);
                }

                wasCovered = isCovered;
            }
        }

        if (places.Count > 0)
        {
            panel.PlacedLine([.. places], Pen);
        }

        key.Hatch(meaning, Pen);
    }
}
