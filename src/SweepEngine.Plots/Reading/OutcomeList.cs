using ScottPlot;
using SweepEngine.Plots.Drawing;

namespace SweepEngine.Plots.Reading;

/// <summary>All that can set the colour of a point.</summary>
/// <param name="Regime">As in <see cref="PointOutcome.Regime"/>.</param>
/// <param name="Present">The species.</param>
/// <param name="Order">Of a cycle, as <see cref="CycleOrders"/> counts it.</param>
/// <param name="Others">
/// The alternative stable states. Empty if there are some without a name, and null if there are none.
/// </param>
internal sealed record OutcomeKind(string Regime, string? Present = null, int Order = 0, string? Others = null)
{
    public bool IsUnsettled => Regime is PointOutcome.Failure or PointOutcome.Undecided;

    public bool IsAtRest => Regime is "stable" or "equilibrium";

    public bool HasAlternatives => Others is not null;

    /// <summary>What it is counted under if it is too rare for a colour of its own.</summary>
    public OutcomeKind Lumped() => new(Regime, Others: HasAlternatives ? "" : null);
}

/// <summary>Turns a run's kinds of point into a legend: which get a colour, in what order, and in what words.</summary>
internal sealed class OutcomeList
{
    /// <summary>
    /// More colours than this could not be matched to a legend, so the rarest kinds of a regime share one.
    /// </summary>
    private const int MostNamed = 16;

    /// <summary>More tints of one hue could not be told apart.</summary>
    private const int MostTints = 3;

    private static readonly Color[] ByOrder = [Hue.Orange, Hue.Vermilion, Hue.Purple, Hue.Yellow];

    private readonly HashSet<OutcomeKind> named;
    private readonly OutcomeKind[] listed;

    public OutcomeList(
        IReadOnlyDictionary<OutcomeKind, long> counts, string failed, CycleOrders? orders, OutcomeColours colours)
    {
        var ranked = counts.Keys.OrderByDescending(kind => counts[kind])
            .ThenBy(kind => kind.ToString(), StringComparer.Ordinal)
            .ToArray();

        // A rare kind that would be lumped with no other may as well keep its name.
        var alone = ranked.Skip(MostNamed).GroupBy(kind => kind.Lumped()).Where(same => same.Count() == 1);
        named = [.. ranked.Take(MostNamed), .. alone.Select(same => same.First())];
        listed = [.. ranked.Select(Listing)
            .Distinct()
            .OrderBy(kind => PointOutcome.Hues.IndexOf(kind.Regime))
            .ThenBy(kind => kind.HasAlternatives)
            .ThenBy(kind => !named.Contains(kind))
            .ThenBy(kind => kind.Order)
            .ThenBy(kind => PresentCounts.In(kind.Present ?? ""))
            .ThenBy(kind => kind.ToString(), StringComparer.Ordinal)];

        var hasSeveralOrders = listed.Where(kind => kind.Order > 0).DistinctBy(kind => kind.Order).Count() > 1;
        string TextOf(OutcomeKind kind) => kind.Regime == PointOutcome.Failure
            ? failed
            : Words(kind, hasSeveralOrders && kind.Order > 0 ? orders!.Describe(kind.Order) : "");
        Color ColourOf(OutcomeKind kind) =>
            kind.IsUnsettled ? PointOutcome.Hues[kind.Regime] : colours.Of(TextOf(kind), kind.IsAtRest);

        // The communities of one regime ask for tints of its hue, with the full hue for the richest.
        var alike = listed.Where(named.Contains).GroupBy(kind => (kind.Regime, kind.Order, kind.HasAlternatives));
        foreach (var same in alike.OrderBy(same => same.Key.HasAlternatives))
        {
            var hue = HueOf(same.First(), hasSeveralOrders);
            var count = same.Count();
            var tinted = count > MostTints || same.Key.HasAlternatives ? 1 : count;
            foreach (var (rank, kind) in same.Index().Reverse().Take(tinted))
            {
                colours.Prefer(TextOf(kind), Hue.Tint(hue, (rank + 1.0) / count));
            }
        }

        var totals = counts.GroupBy(entry => Listing(entry.Key), entry => entry.Value)
            .ToDictionary(same => same.Key, Enumerable.Sum);
        Outcomes = [.. listed.Select(one => new PointOutcome(one.Regime, TextOf(one), ColourOf(one), totals[one]))];
    }

    public List<PointOutcome> Outcomes { get; }

    /// <summary>The place in <see cref="Outcomes"/>.</summary>
    public byte PlaceOf(OutcomeKind kind) => (byte)Array.IndexOf(listed, Listing(kind));

    private static Color HueOf(OutcomeKind kind, bool byOrder) => kind switch
    {
        { HasAlternatives: true } => kind.IsAtRest ? Hue.Green : Hue.Brown,
        { Order: > 0 } when byOrder && kind.Order <= ByOrder.Length => ByOrder[kind.Order - 1],
        _ => PointOutcome.Hues.GetValueOrDefault(kind.Regime, Hue.Brown),
    };

    private OutcomeKind Listing(OutcomeKind kind) => named.Contains(kind) ? kind : kind.Lumped();

    /// <param name="kind">What is to be named in the legend.</param>
    /// <param name="order">Such as " of period 2", or empty.</param>
    private string Words(OutcomeKind kind, string order)
    {
        var regime = (kind.Regime, kind.Others) switch
        {
            ("stable", "") => "one of several stable",
            ("unstable" or "neutral", "") => $"{kind.Regime}{order}, beside a stable state",
            (_, "") => $"{kind.Regime}{order}, beside another stable state",
            _ => kind.Regime + order,
        };
        if (!named.Contains(kind))
        {
            return $"{regime}: other communities";
        }

        return Wording.State(regime, kind.Present) + (kind.Others is null or "" ? "" : $", or {kind.Others}");
    }
}
