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
    private readonly bool hasSeveralOrders;

    /// <param name="counts">How many points are of each kind.</param>
    /// <param name="failed">The words for failed points.</param>
    /// <param name="orders">Null if there are no cycles.</param>
    /// <param name="colours">Where colours come from.</param>
    /// <param name="like">Another legend, whose words and colours hold here too.</param>
    public OutcomeList(
        IReadOnlyDictionary<OutcomeKind, long> counts,
        string failed,
        CycleOrders? orders,
        OutcomeColours colours,
        OutcomeList? like = null)
    {
        // Sorting and grouping by numbers or tuples would have the runtime compile much of LINQ in every run.
        List<OutcomeKind> ranked = [.. counts.Keys];
        ranked.Sort((one, other) =>
            counts[one] == counts[other] ? ByText(one, other) : counts[other].CompareTo(counts[one]));

        // A rare kind that would be lumped with no other may as well keep its name.
        var alone = ranked.Skip(MostNamed).GroupBy(kind => kind.Lumped()).Where(same => same.Count() == 1);
        named = [.. ranked.Take(MostNamed), .. alone.Select(same => same.First())];
        listed = [.. ranked.Select(Listing).Distinct()];
        Array.Sort(listed, InLegend);

        var someOrder = Array.Find(listed, kind => kind.Order > 0)?.Order;
        hasSeveralOrders = like is { hasSeveralOrders: true }
            || Array.Exists(listed, kind => kind.Order > 0 && kind.Order != someOrder);
        string TextOf(OutcomeKind kind) => kind switch
        {
            { Regime: PointOutcome.Failure } => failed,
            _ when like is not null && named.Contains(kind) && like.named.Contains(kind) =>
                like.Outcomes[like.PlaceOf(kind)].Text,
            _ => Words(kind, hasSeveralOrders && kind.Order > 0 ? orders!.Describe(kind.Order) : ""),
        };
        Color ColourOf(OutcomeKind kind) =>
            kind.IsUnsettled ? PointOutcome.Hues[kind.Regime] : colours.Of(TextOf(kind), kind.IsAtRest);

        like?.Outcomes.ForEach(outcome => colours.Fix(outcome.Text, outcome.Colour));
        Array.ForEach(listed, kind => colours.Recall(TextOf(kind)));

        // The communities of one regime ask for tints of its hue, with the full hue for the richest.
        // Those without alternatives come first.
        var own = Array.FindAll(listed, named.Contains);
        var alike = own.Where(kind => !kind.HasAlternatives).Concat(own.Where(kind => kind.HasAlternatives));
        foreach (var same in alike.GroupBy(kind => kind.Lumped() with { Order = kind.Order }).Select(Enumerable.ToList))
        {
            var hue = HueOf(same[0], hasSeveralOrders);
            var tinted = same.Count > MostTints || same[0].HasAlternatives ? 1 : same.Count;
            for (var rank = same.Count - 1; rank >= same.Count - tinted; rank--)
            {
                colours.Prefer(TextOf(same[rank]), Hue.Tint(hue, (rank + 1.0) / same.Count));
            }
        }

        var totals = new long[listed.Length];
        ranked.ForEach(kind => totals[PlaceOf(kind)] += counts[kind]);
        PointOutcome OutcomeOf(OutcomeKind kind, int at) => new(kind.Regime, TextOf(kind), ColourOf(kind), totals[at])
        {
            HasUnnamedAlternatives = kind.Others == "",
        };
        Outcomes = [.. listed.Select(OutcomeOf)];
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

    private static int ByText(OutcomeKind one, OutcomeKind other) =>
        string.CompareOrdinal(one.ToString(), other.ToString());

    private int InLegend(OutcomeKind one, OutcomeKind other)
    {
        int[] Keys(OutcomeKind kind) =>
        [
            PointOutcome.Hues.IndexOf(kind.Regime),
            kind.HasAlternatives ? 1 : 0,
            named.Contains(kind) ? 0 : 1,
            kind.Order,
            PresentCounts.In(kind.Present ?? ""),
        ];
        return Keys(one).SequenceCompareTo(Keys(other)) is not 0 and var order ? order : ByText(one, other);
    }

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
