using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Reading;

/// <summary>Hands out colours that can be told apart. An outcome keeps its colour for as long as this lives.</summary>
internal sealed class OutcomeColours
{
    /// <summary>A little less than the step between three tints of one hue.</summary>
    private const double Distinct = 14;

    private const double Ample = 24;

    // Rest is cool and motion warm for as long as the colours last. Beside Okabe and Ito's, they are from Paul Tol's sets.
    private static readonly Color[] Cool =
    [
        Hue.Blue, Hue.Green, new("#99ddff"), new("#332288"), new("#bbcc33"), new("#225522"), new("#aaeecc"), new("#b8a9e8"),
        new("#44aa99"), new("#7755cc"), Hue.Sky, new("#666633"),
    ];

    private static readonly Color[] Warm =
    [
        Hue.Orange, Hue.Vermilion, Hue.Purple, Hue.Yellow, new("#882255"), new("#ffcccc"), new("#ee8866"), Hue.Brown,
        new("#ddcc77"), new("#cc3344"),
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

    public Color Of(string outcome, bool atRest)
    {
        if (!given.TryGetValue(outcome, out var colour))
        {
            Color[] taken = [Hue.Undecided, Hue.Blank, .. given.Values];
            given[outcome] = colour = (atRest ? Cool.Concat(Warm) : Warm.Concat(Cool))
                .MaxBy(free => Math.Min(Ample, taken.Min(other => Hue.Distance(other, free))));
        }

        return colour;
    }
}
