using System.Runtime.InteropServices;
using SweepEngine.Plots.Drawing;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Counts a run's outcomes before anything is drawn, so that colours and the default pictures can depend on them.
/// </summary>
internal sealed class Census
{
    /// <summary>More shades of one hue could not be told apart, so a regime with more communities gets one colour.</summary>
    private const int MostShades = 5;

    private readonly Dictionary<Codes, byte> places = [];

    public Census(StoredRun run, CancellationToken cancellation)
    {
        var points = run.Points;
        Columns =
            [.. new[] { points.Result("status"), points.Result("regime"), points.Result("present") }.OfType<StoredColumn>()];
        var counter = points.Result("stable_count") ?? points.Result("attractor_count");
        var counts = new Dictionary<Codes, long>();
        foreach (var batch in run.Read(points, counter is null ? Columns : [.. Columns, counter]))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var (codes, _, length) in Stretches(batch))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, codes, out _) += length;
            }

            Alternatives ??= counter is not null && AnyAboveOne(batch[Columns.Count]) ? counter.Wanted : null;
        }

        Kind[] kinds = [.. counts.Select(entry => Kind.Of(entry.Key, entry.Value, run.Labels))];
        var failed = kinds.Where(kind => kind.Regime == Outcome.Failure).OrderBy(kind => kind.Status, StringComparer.Ordinal);
        Failures = [.. failed.GroupBy(kind => kind.Status, (status, same) => (status, same.Sum(kind => kind.Count)))];
        foreach (var regime in kinds.GroupBy(kind => kind.Regime).OrderBy(regime => Outcome.Hues.IndexOf(regime.Key)))
        {
            AddShades(regime);
        }
    }

    /// <summary>A batch that is to be classified starts with these.</summary>
    public IReadOnlyList<StoredColumn> Columns { get; }

    /// <summary>Those that occur. There are fewer than 64, so a set of them fits in one word.</summary>
    public List<Outcome> Outcomes { get; } = [];

    public IReadOnlyList<(string Status, long Count)> Failures { get; }

    /// <summary>The column that counts stable states, if some point has more than one.</summary>
    public string? Alternatives { get; }

    public bool HasRegimes => Columns.Count > 1;

    public bool Has(string regime) => Outcomes.Exists(outcome => outcome.Regime == regime);

    public void Classify(ColumnBatch batch, byte[] outcomes)
    {
        foreach (var (codes, start, length) in Stretches(batch))
        {
            outcomes.AsSpan(start, length).Fill(places[codes]);
        }
    }

    private static bool AnyAboveOne(ReadOnlySpan<double> counts)
    {
        foreach (var count in counts)
        {
            if (count > 1)
            {
                return true;
            }
        }

        return false;
    }

    private void AddShades(IGrouping<string, Kind> regime)
    {
        var plain = regime.Key is Outcome.Failure or Outcome.Undecided
            || regime.DistinctBy(kind => kind.Present).Count() > MostShades;
        var communities = regime.GroupBy(kind => plain ? null : kind.Present)
            .OrderBy(same => same.Key is null or "" or "none" ? -1 : same.Key.Count(letter => letter == '+'))
            .ThenBy(same => same.Key, StringComparer.Ordinal).ToArray();
        foreach (var (rank, community) in communities.Index())
        {
            foreach (var kind in community)
            {
                places[kind.Codes] = (byte)Outcomes.Count;
            }

            var text = community.Key switch
            {
                null when regime.Key == Outcome.Failure =>
                    $"failed ({string.Join(", ", Failures.Select(failure => failure.Status))})",
                null => regime.Key,
                "" => $"{regime.Key}: none",
                var present => $"{regime.Key}: {present.Replace("+", " + ", StringComparison.Ordinal)}",
            };
            var colour = Hue.Tint(Outcome.Hues.GetValueOrDefault(regime.Key, Hue.Brown), (rank + 1.0) / communities.Length);
            Outcomes.Add(new Outcome(regime.Key, text, colour, community.Sum(kind => kind.Count)));
        }
    }

    // Neighbouring points mostly agree, so a dictionary is consulted only where they stop.
    private IEnumerable<(Codes Codes, int Start, int Length)> Stretches(ColumnBatch batch)
    {
        for (var start = 0; start < batch.Count;)
        {
            double Code(int column) => column < Columns.Count ? batch.Columns[column][start] : double.NaN;
            var length = Agreeing(batch, start);
            yield return (new Codes(Code(0), Code(1), Code(2)), start, length);
            start += length;
        }
    }

    private int Agreeing(ColumnBatch batch, int start)
    {
        var length = Math.Min(batch.Count - start, 512);
        for (var column = 0; column < Columns.Count; column++)
        {
            var bits = MemoryMarshal.Cast<double, long>(batch[column].Slice(start, length));
            length = bits.IndexOfAnyExcept(bits[0]) is >= 0 and var change ? change : length;
        }

        return length;
    }

    private readonly record struct Codes(double Status, double Regime, double Present);

    private sealed record Kind(Codes Codes, string Status, string Regime, string? Present, long Count)
    {
        public static Kind Of(Codes codes, long count, LabelCodes labels)
        {
            var status = labels.Text(codes.Status)!;
            var regime = status == Outcome.Plain ? labels.Text(codes.Regime) ?? Outcome.Plain : Outcome.Failure;
            return new Kind(codes, status, regime, labels.Text(codes.Present), count);
        }
    }
}
