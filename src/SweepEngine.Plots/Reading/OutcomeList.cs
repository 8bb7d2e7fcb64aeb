using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Reading;

/// <summary>All that can set the colour of a point.</summary>
/// <param name="Regime">As in <see cref="PointOutcome.Regime"/>.</param>
/// <param name="Present">The species.</param>
/// <param name="Order">Of a cycle, as <see cref="Rhythms"/> counts it.</param>
/// <param name="Rivals">What else attracts there. Empty if something does that has no name, and null if nothing does.</param>
internal sealed record OutcomeKind(string Regime, string? Present = null, int Order = 0, string? Rivals = null)
{
    public bool IsUnsettled => Regime is PointOutcome.Failure or PointOutcome.Undecided;

    /// <summary>What it is counted under if it is too rare for a colour of its own.</summary>
    public OutcomeKind Lumped() => new(Regime, Rivals: Rivals is null ? null : "");
}

/// <summary>Turns a run's kinds of point into a legend: which get a colour, in what order, and in what words.</summary>
internal sealed class OutcomeList
{
    /// <summary>More colours than this could not be matched to a legend, so the rarest kinds of a regime share one.</summary>
    private const int MostNamed = 16;

    /// <summary>More tints of one hue could not be told apart.</summary>
    private const int MostTints = 3;

    private static readonly Color[] ByOrder = [Hue.Orange, Hue.Vermilion, Hue.Purple, Hue.Yellow];

    private readonly HashSet<OutcomeKind> named;
    private readonly OutcomeKind[] listed;

    public OutcomeList(IReadOnlyDictionary<OutcomeKind, long> counts, string failed, Rhythms? rhythms, OutcomeColours colours)
    {
        OutcomeKind[] ranked = [.. counts.Keys.OrderByDescending(kind => counts[kind])
            .ThenBy(kind => kind.ToString(), StringComparer.Ordinal)];
        var alone = ranked.Skip(MostNamed).GroupBy(kind => kind.Lumped()).Where(same => same.Count() == 1);
        named = [.. ranked.Take(MostNamed), .. alone.Select(same => same.First())];
        listed = [.. ranked.Select(Listing).Distinct()
            .OrderBy(kind => PointOutcome.Hues.IndexOf(kind.Regime)).ThenBy(kind => kind.Rivals is not null)
            .ThenBy(kind => !named.Contains(kind)).ThenBy(kind => kind.Order).ThenBy(kind => Richness(kind.Present))
            .ThenBy(kind => kind.ToString(), StringComparer.Ordinal)];

        var ordered = listed.Where(kind => kind.Order > 0).DistinctBy(kind => kind.Order).Count() > 1;
        string TextOf(OutcomeKind kind) => kind.Regime == PointOutcome.Failure ? failed
            : Words(kind, ordered && kind.Order > 0 ? rhythms!.Describe(kind.Order) : "");

        foreach (var same in listed.Where(named.Contains).GroupBy(kind => (kind.Regime, kind.Order, kind.Rivals is null))
            .OrderBy(same => same.First().Rivals is not null))
        {
            var (hue, count) = (HueOf(same.First(), ordered), same.Count());
            var tinted = count > MostTints || same.First().Rivals is not null ? 1 : count;
            foreach (var (rank, kind) in same.Index().Reverse().Take(tinted))
            {
                colours.Prefer(TextOf(kind), Hue.Tint(hue, (rank + 1.0) / count));
            }
        }

        var totals = counts.GroupBy(entry => Listing(entry.Key), entry => entry.Value)
            .ToDictionary(same => same.Key, Enumerable.Sum);
        Outcomes = [.. listed.Select(kind => new PointOutcome(
            kind.Regime,
            TextOf(kind),
            kind.IsUnsettled ? PointOutcome.Hues[kind.Regime] : colours.Of(TextOf(kind), kind.Regime is "stable" or "equilibrium"),
            totals[kind]))];
    }

    public List<PointOutcome> Outcomes { get; }

    /// <summary>The place in <see cref="Outcomes"/>.</summary>
    public byte PlaceOf(OutcomeKind kind) => (byte)Array.IndexOf(listed, Listing(kind));

    private static int Richness(string? present) => present is null or "" or "none" ? -1 : present.Count(letter => letter == '+');

    private static Color HueOf(OutcomeKind kind, bool ordered) =>
        kind.Rivals is not null ? kind.Regime is "stable" or "equilibrium" ? Hue.Green : Hue.Brown
        : ordered && kind.Order > 0 && kind.Order <= ByOrder.Length ? ByOrder[kind.Order - 1]
        : PointOutcome.Hues.GetValueOrDefault(kind.Regime, Hue.Brown);

    private OutcomeKind Listing(OutcomeKind kind) => named.Contains(kind) ? kind : kind.Lumped();

    private string Words(OutcomeKind kind, string rhythm)
    {
        var regime = (kind.Regime, kind.Rivals) switch
        {
            ("stable", "") => "one of several stable",
            (_, "") => $"{kind.Regime}{rhythm}, beside {(kind.Regime is "unstable" or "neutral" ? "a" : "another")} stable state",
            _ => kind.Regime + rhythm,
        };
        return !named.Contains(kind) ? $"{regime}: other communities"
            : Wording.State(regime, kind.Present) + (kind.Rivals is null or "" ? "" : $", or {kind.Rivals}");
    }
}
