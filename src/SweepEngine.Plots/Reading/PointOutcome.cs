using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Reading;

/// <summary>A kind of result that has its own colour: a regime with the species present, or failure.</summary>
/// <param name="Regime">As in the <c>regime</c> column, or <see cref="Failure"/>, or <see cref="Plain"/>.</param>
/// <param name="Text">For a legend.</param>
/// <param name="Colour">The same in every picture of a run.</param>
/// <param name="Count">How many of the run's points have it.</param>
internal sealed record PointOutcome(string Regime, string Text, Color Colour, long Count)
{
    public const string Failure = "failed";
    public const string Undecided = "undecided";

    /// <summary>A computed point of an analysis that has no regimes.</summary>
    public const string Plain = "ok";

    /// <summary>In the order of legends.</summary>
    public static readonly OrderedDictionary<string, Color> Hues = new()
    {
        [Plain] = Hue.Blue,
        ["stable"] = Hue.Blue,
        ["equilibrium"] = Hue.Blue,
        ["neutral"] = Hue.Yellow,
        ["unstable"] = Hue.Orange,
        ["cycle"] = Hue.Orange,
        ["quasiperiodic"] = Hue.Green,
        ["chaos"] = new("#8f2d04"),
        ["unbounded"] = Hue.Ink,
        [Undecided] = Hue.Undecided,
        [Failure] = Hue.Failed,
    };

    /// <summary>Whether there are other stable states, which the text does not name.</summary>
    public bool HasUnnamedAlternatives { get; init; }

    /// <summary>The engine has no answer here, which every picture must make plain.</summary>
    public bool IsUnsettled => Regime is Failure or Undecided;

    /// <summary>
    /// The outcomes in a picture's own colours. A study cannot make those with no answer look like results.
    /// </summary>
    /// <param name="outcomes">A run's.</param>
    /// <param name="look">The picture's.</param>
    /// <param name="inOrder">Whether a list of colours is meant for these, and not for lines or a colour bar.</param>
    public static PointOutcome[] Recoloured(IReadOnlyList<PointOutcome> outcomes, Look look, bool inOrder)
    {
        // The outcomes of a regime that the study colours as a whole get rising tints of that colour.
        double Strength(PointOutcome outcome)
        {
            var sameRegime = outcomes.Where(other => other.Regime == outcome.Regime).ToList();
            return (sameRegime.IndexOf(outcome) + 1.0) / sameRegime.Count;
        }

        Color ColourOf(PointOutcome outcome, int place) => outcome.Regime switch
        {
            Failure => Hue.Failed,
            Undecided => look.Undecided,
            _ when look.Named(outcome.Text) is { } own => own,
            _ when look.Named(outcome.Regime) is { } hue => Hue.Tint(hue, Strength(outcome)),
            _ => (inOrder ? look.Listed(place) : null) ?? outcome.Colour,
        };

        return [.. outcomes.Select((outcome, place) => outcome with { Colour = ColourOf(outcome, place) })];
    }
}
