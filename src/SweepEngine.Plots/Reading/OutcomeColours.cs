using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Reading;

/// <summary>Hands out colours that can be told apart.</summary>
/// <param name="earlier">The colours that outcomes have had in other pictures, by their words.</param>
internal sealed class OutcomeColours(IReadOnlyDictionary<string, Color>? earlier = null)
{
    /// <summary>
    /// Colours this far apart in CIELAB can be told apart. It is a little less than the step between three tints of one
    /// hue.
    /// </summary>
    private const double Distinct = 14;

    /// <summary>Colours this far from all others are equally good, so the first of them in the list is taken.</summary>
    private const double Ample = 24;

    // Equilibria get cool colours and oscillations warm ones, while they last. Those not in Hue are from Paul Tol's
    // sets.
    private static readonly Color[] Cool =
    [
        Hue.Blue, Hue.Green, new("#99ddff"), new("#332288"), new("#bbcc33"), new("#225522"), new("#aaeecc"),
        new("#b8a9e8"), new("#44aa99"), new("#7755cc"), Hue.Sky, new("#666633"),
    ];

    private static readonly Color[] Warm =
    [
        Hue.Orange, Hue.Vermilion, Hue.Purple, Hue.Yellow, new("#882255"), new("#ffcccc"), new("#ee8866"),
        Hue.Brown, new("#ddcc77"), new("#cc3344"),
    ];

    private readonly Dictionary<string, Color> given = [];

    /// <summary>Gives an outcome the colour that it would like, unless one much like it is taken.</summary>
    public void Prefer(string outcome, Color colour)
    {
        if (given.Values.All(taken => Hue.Distance(taken, colour) >= Distinct))
        {
            given.TryAdd(outcome, colour);
        }
    }

    /// <summary>Lets an outcome have its earlier colour, if it had one.</summary>
    public void Recall(string outcome)
    {
        if (earlier is not null && earlier.TryGetValue(outcome, out var colour))
        {
            Prefer(outcome, colour);
        }
    }

    /// <summary>Gives an outcome a colour, whatever others have.</summary>
    public void Fix(string outcome, Color colour) => given[outcome] = colour;

    public Color Of(string outcome, bool atRest)
    {
        if (!given.TryGetValue(outcome, out var colour))
        {
            Color[] taken = [Hue.Undecided, Hue.Blank, .. given.Values];
            var candidates = atRest ? Cool.Concat(Warm) : Warm.Concat(Cool);
            colour = candidates.MaxBy(free => Math.Min(Ample, taken.Min(other => Hue.Distance(other, free))));
            given[outcome] = colour;
        }

        return colour;
    }
}
