using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Counts a run's outcomes before anything is drawn, so that colours and the default pictures can depend on them.
/// </summary>
internal sealed class Census
{
    /// <summary>A legend can name communities of up to so many states, and up to so many communities.</summary>
    private const int FewStates = 6, MostCommunities = 8;

    /// <summary>
    /// A stretch is cut at this length, since one constant column would be searched to its end for each.
    /// </summary>
    private const int LongestStretch = 512;

    private readonly ITables tables;
    private readonly CycleOrders? orders;
    private readonly AlternativeStates? alternatives;
    private readonly AlternativeEquilibria? searched;
    private readonly Dictionary<Codes, Tallied> counts;
    private readonly OutcomeList list;

    /// <param name="tables">The results.</param>
    /// <param name="study">Their study.</param>
    /// <param name="colours">Where colours come from.</param>
    /// <param name="searched">Names the other stable states if no table does.</param>
    /// <param name="like">Of results that are shown beside these, whose words and colours hold here too.</param>
    public Census(
        ITables tables,
        StudyDefinition study,
        OutcomeColours colours,
        AlternativeEquilibria? searched = null,
        Census? like = null)
    {
        var points = tables.Tables[0];
        var counter = points.Result("stable_count") ?? points.Result("attractor_count");
        StoredColumn?[] wanted = [points.Result("status"), points.Result("regime"), points.Result("present"), counter];
        Columns = [.. wanted.OfType<StoredColumn>()];
        this.tables = tables;
        this.searched = searched;
        orders = CycleOrders.Of(tables, study, like?.orders);
        alternatives = AlternativeStates.Of(tables, orders);
        counts = CountCodes(points);
        var tallies = counts.Values.ToList();

        var communities = tallies.Select(tally => tables.Labels.Text(tally.Codes.Present))
            .OfType<string>()
            .Distinct()
            .ToList();
        var swampsLegend = study.Model.States.Length > FewStates
            && (communities.Count > MostCommunities || communities.Exists(one => PresentCounts.In(one) > FewStates));
        HasManyCommunities = like?.HasManyCommunities ?? swampsLegend;
        Alternatives = tallies.Exists(tally => tally.Codes.Count > 1) ? counter!.Wanted : null;
        Failures = [.. tallies.GroupBy(tally => tables.Labels.Text(tally.Codes.Status)!)
            .Where(same => same.Key != PointOutcome.Plain)
            .OrderBy(same => same.Key, StringComparer.Ordinal)
            .Select(same => (same.Key, same.Sum(tally => tally.Points)))];

        var byKind = new Dictionary<OutcomeKind, long>();
        foreach (var tally in tallies)
        {
            var kind = KindOf(tally.Codes);
            byKind[kind] = byKind.GetValueOrDefault(kind) + tally.Points;
        }

        var failed = $"failed ({string.Join(", ", Failures.Select(failure => failure.Status))})";
        list = new OutcomeList(byKind, failed, orders, colours, like?.list);
        Outcomes = list.Outcomes;
        tallies.ForEach(tally => tally.Place = list.PlaceOf(KindOf(tally.Codes)));
    }

    /// <summary>A batch that is to be classified starts with these.</summary>
    public IReadOnlyList<StoredColumn> Columns { get; }

    /// <summary>Those that occur. There are fewer than 64, so a set of them fits in one word.</summary>
    public List<PointOutcome> Outcomes { get; }

    public IReadOnlyList<(string Status, long Count)> Failures { get; }

    /// <summary>The column that counts stable states, if some point has more than one.</summary>
    public string? Alternatives { get; }

    /// <summary>
    /// Whether their names would swamp a legend. Outcomes then leave them out, and richness stands in for them.
    /// </summary>
    public bool HasManyCommunities { get; }

    public bool HasRegimes => Columns.Count > 1;

    public bool Has(string regime) => Outcomes.Exists(outcome => outcome.Regime == regime);

    /// <summary>Gives each point of a part its place in <see cref="Outcomes"/>.</summary>
    public void Classify(int part, ColumnBatch batch, byte[] outcomes)
    {
        VisitStretches(part, batch, (codes, start, length) => outcomes.AsSpan(start, length).Fill(counts[codes].Place));
    }

    /// <summary>How many of so many rows have the same values as the first in all the columns.</summary>
    private static int Agreeing(double[]?[] columns, int start, int length)
    {
        foreach (var column in columns)
        {
            if (column is not null)
            {
                length = Repeats.Length(column.AsSpan(start, length));
            }
        }

        return length;
    }

    private static void Add(Dictionary<Codes, Tallied> tallies, Codes codes, long points)
    {
        if (!tallies.TryGetValue(codes, out var tally))
        {
            tallies[codes] = tally = new Tallied(codes);
        }

        tally.Points += points;
    }

    private Dictionary<Codes, Tallied> CountCodes(StoredTable points)
    {
        CountedPart Count(int part, CountedPart? spent)
        {
            var counted = new CountedPart(tables.Read(points, part, Columns, spent?.Batch), []);
            VisitStretches(part, counted.Batch, (codes, _, length) => Add(counted.Tallies, codes, length));
            return counted;
        }

        var all = new Dictionary<Codes, Tallied>();
        foreach (var parts in PartWindow.Read<CountedPart>(points.Parts, tables.FirstPoint(1) * Columns.Count, Count))
        {
            foreach (var tally in parts.SelectMany(part => part.Tallies.Values))
            {
                Add(all, tally.Codes, tally.Points);
            }
        }

        return all;
    }

    private OutcomeKind KindOf(Codes codes)
    {
        var labels = tables.Labels;
        var regime = labels.Text(codes.Status) == PointOutcome.Plain
            ? labels.Text(codes.Regime) ?? PointOutcome.Plain
            : PointOutcome.Failure;
        if (regime is PointOutcome.Failure or PointOutcome.Undecided)
        {
            return new OutcomeKind(regime);
        }

        // The count of stable states includes the point's own, if that is stable.
        var hasAlternative = codes.Count > (regime is "unstable" or "neutral" or "unbounded" ? 0 : 1);
        var present = HasManyCommunities ? null : labels.Text(codes.Present);
        var others = HasManyCommunities ? null : labels.Text(codes.Others);
        var order = codes.Order > 0 ? (int)codes.Order : 0;
        return new OutcomeKind(regime, present, order, hasAlternative ? others ?? "" : null);
    }

    // Neighbouring points mostly agree, so a dictionary is consulted only where they stop.
    private void VisitStretches(int part, ColumnBatch batch, Action<Codes, int, int> visit)
    {
        // One for each member of Codes, or null if the run has no such column.
        var columns = new double[]?[6];
        Array.Copy(batch.Columns, columns, Columns.Count);
        columns[4] = orders?.Orders(part);
        columns[5] = alternatives?.Others(part, batch[1], batch[2]) ?? searched?.Others(part, batch);
        for (var start = 0; start < batch.Count;)
        {
            double Code(int column) => columns[column]?[start] ?? double.NaN;
            var length = Agreeing(columns, start, Math.Min(batch.Count - start, LongestStretch));
            visit(new Codes(Code(0), Code(1), Code(2), Code(3), Code(4), Code(5)), start, length);
            start += length;
        }
    }

    /// <summary>The stored values that set a point's outcome, with NaN for those that the run does not have.</summary>
    private sealed record Codes(
        double Status, double Regime, double Present, double Count, double Order, double Others);

    private sealed record CountedPart(ColumnBatch Batch, Dictionary<Codes, Tallied> Tallies);

    /// <summary>How many points have some codes, and their place in <see cref="Outcomes"/>.</summary>
    private sealed class Tallied(Codes codes)
    {
        public Codes Codes => codes;

        public long Points { get; set; }

        public byte Place { get; set; }
    }
}
