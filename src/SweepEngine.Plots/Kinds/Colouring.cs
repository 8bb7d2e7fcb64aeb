using ScottPlot;
using SweepEngine.Analyses.Results;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Plots.Kinds;

/// <summary>Sorts points into the classes that a quantity is coloured by, and says what each colour means.</summary>
internal sealed class Colouring
{
    /// <summary>The class of a number that takes its colour from a colour bar.</summary>
    public const int Measured = 0;

    /// <summary>The class of a flag that is set.</summary>
    public const int Flagged = 1;

    private const int MostCounted = 5;

    private readonly ColumnKind kind;
    private readonly int[] byOutcome;
    private readonly int missing;

    public Colouring(Quantity quantity, IReadOnlyList<PointOutcome> outcomes, Look look)
    {
        kind = quantity.Column.Kind;
        outcomes = PointOutcome.Recoloured(outcomes, look, inOrder: kind == ColumnKind.Label);
        Classes = kind switch
        {
            ColumnKind.Label => [],
            ColumnKind.Flag => [("no hydra effect", Hue.Tint(Hue.Sky, 0.3)), ("hydra effect", Hue.Vermilion)],
            ColumnKind.Integer => [.. Enumerable.Range(0, MostCounted + 1).Select(count => Counted(quantity.Label, count))],
            _ => [("", Hue.Paper)],
        };
        for (var place = 0; place < Classes.Count && !HasBar; place++)
        {
            var (text, usual) = Classes[place];
            Classes[place] = (text, look.Named(text) ?? look.Listed(place) ?? usual);
        }

        missing = Add(kind == ColumnKind.Flag ? "not defined" : "no value", look.Blank);
        var filtered = Add($"not {quantity.Regime}", look.Blank);
        byOutcome = [.. outcomes.Select(outcome =>
            !outcome.IsUnsettled && !quantity.Covers(outcome) ? filtered
            : outcome.IsUnsettled || kind == ColumnKind.Label ? Add(outcome.Text, outcome.Colour)
            : -1)];
        Urgent = outcomes.Zip(byOutcome).Where(pair => pair.First.IsUnsettled)
            .Aggregate(0UL, (all, pair) => all | 1UL << pair.Second);
    }

    public List<(string Text, Color Colour)> Classes { get; }

    /// <summary>The set of the failed and undecided classes.</summary>
    public ulong Urgent { get; }

    public bool HasBar => kind == ColumnKind.Number;

    public bool IsMeasured(int kind) => HasBar && kind == Measured;

    public int ClassOf(byte outcome, double value) => byOutcome[outcome] >= 0 ? byOutcome[outcome]
        : !double.IsFinite(value) ? missing
        : HasBar ? Measured
        : Math.Min((int)value, MostCounted);

    private static (string, Color) Counted(string label, int count) => (
        $"{label}: {count}{(count == MostCounted ? " or more" : "")}",
        count switch
        {
            0 => Hue.Tint(Hue.Orange, 0.4),
            1 => Hue.Tint(Hue.Blue, 0.3),
            2 => Hue.Blue,
            3 => Hue.Green,
            4 => Hue.Purple,
            _ => Hue.Ink,
        });

    private int Add(string text, Color colour)
    {
        Classes.Add((text, colour));
        return Classes.Count - 1;
    }
}
