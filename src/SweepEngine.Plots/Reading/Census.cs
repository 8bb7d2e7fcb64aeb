using System.Runtime.InteropServices;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Counts a run's outcomes before anything is drawn, so that colours and the default pictures can depend on them.
/// </summary>
internal sealed class Census
{
    private const int FewStates = 6;
    private const int MostCommunities = 8;

    private readonly ITables tables;
    private readonly Rhythms? rhythms;
    private readonly AlternativeStates? rivals;
    private readonly AlternativeEquilibria? searched;
    private readonly Dictionary<Codes, byte> places;

    /// <param name="tables">The results.</param>
    /// <param name="study">Their study.</param>
    /// <param name="colours">Shared by results that are to be compared.</param>
    /// <param name="searched">Names the other stable states if no table does.</param>
    public Census(ITables tables, StudyDefinition study, OutcomeColours colours, AlternativeEquilibria? searched = null)
    {
        var points = tables.Tables[0];
        var counter = points.Result("stable_count") ?? points.Result("attractor_count");
        Columns = [.. new[] { points.Result("status"), points.Result("regime"), points.Result("present"), counter }
            .OfType<StoredColumn>()];
        (this.tables, rhythms) = (tables, Rhythms.Of(tables, study));
        (rivals, this.searched) = (AlternativeStates.Of(tables, rhythms), searched);
        var counts = new Dictionary<Codes, long>();
        ColumnBatch? batch = null;
        for (var part = 0; part < points.Parts; part++)
        {
            batch = tables.Read(points, part, Columns, batch);
            foreach (var (codes, _, length) in Stretches(part, batch))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, codes, out _) += length;
            }
        }

        var communities = counts.Keys.Select(codes => tables.Labels.Text(codes.Present)).OfType<string>().Distinct().ToList();
        HasManyCommunities = study.Model.States.Length > FewStates
            && (communities.Count > MostCommunities || communities.Exists(present => PresentCounts.In(present) > FewStates));
        Alternatives = counts.Keys.Any(codes => codes.Count > 1) ? counter!.Wanted : null;
        Failures = [.. counts.GroupBy(entry => tables.Labels.Text(entry.Key.Status)!, entry => entry.Value)
            .Where(same => same.Key != PointOutcome.Plain).OrderBy(same => same.Key, StringComparer.Ordinal)
            .Select(same => (same.Key, same.Sum()))];
        var list = new OutcomeList(
            counts.GroupBy(entry => KindOf(entry.Key), entry => entry.Value).ToDictionary(same => same.Key, Enumerable.Sum),
            $"failed ({string.Join(", ", Failures.Select(failure => failure.Status))})",
            rhythms,
            colours);
        Outcomes = list.Outcomes;
        places = counts.Keys.ToDictionary(codes => codes, codes => list.PlaceOf(KindOf(codes)));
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
        foreach (var (codes, start, length) in Stretches(part, batch))
        {
            outcomes.AsSpan(start, length).Fill(places[codes]);
        }
    }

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

    private OutcomeKind KindOf(Codes codes)
    {
        var labels = tables.Labels;
        var regime = labels.Text(codes.Status) == PointOutcome.Plain ? labels.Text(codes.Regime) ?? PointOutcome.Plain : PointOutcome.Failure;
        var hasRival = codes.Count > (regime is "unstable" or "neutral" or "unbounded" ? 0 : 1);
        return regime is PointOutcome.Failure or PointOutcome.Undecided ? new OutcomeKind(regime) : new OutcomeKind(
            regime,
            HasManyCommunities ? null : labels.Text(codes.Present),
            codes.Order > 0 ? (int)codes.Order : 0,
            !hasRival ? null : HasManyCommunities ? "" : labels.Text(codes.Rivals) ?? "");
    }

    // Neighbouring points mostly agree, so a dictionary is consulted only where they stop.
    private IEnumerable<(Codes Codes, int Start, int Length)> Stretches(int part, ColumnBatch batch)
    {
        double[]?[] columns =
        [
            .. batch.Columns.Take(Columns.Count), .. new double[]?[4 - Columns.Count],
            rhythms?.Orders(part), rivals?.Others(part, batch[1], batch[2]) ?? searched?.Others(part, batch),
        ];
        for (var start = 0; start < batch.Count;)
        {
            double Code(int column) => columns[column]?[start] ?? double.NaN;
            var length = Agreeing(columns, start, Math.Min(batch.Count - start, 512));
            yield return (new Codes(Code(0), Code(1), Code(2), Code(3), Code(4), Code(5)), start, length);
            start += length;
        }
    }

    private readonly record struct Codes(double Status, double Regime, double Present, double Count, double Order, double Rivals);
}
