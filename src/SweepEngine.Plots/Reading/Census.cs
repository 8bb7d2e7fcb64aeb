using System.Runtime.InteropServices;
using SweepEngine.Plots.Drawing;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Counts a run's outcomes before anything is drawn, so that colours and the default pictures can depend on them.
/// </summary>
internal sealed class Census
{
    /// <summary>More shades of one hue could not be told apart, so a regime's rarest communities share one.</summary>
    private const int MostShades = 5;

    private readonly Dictionary<Codes, byte> places = [];

    public Census(StoredRun run, CancellationToken cancellation)
    {
        var points = run.Points;
        Columns = [.. ((string[])["status", "regime", "present", "stable_count"]).Select(points.Result).OfType<StoredColumn>()];
        var counter = points.Result("stable_count") ?? points.Result("attractor_count");
        IReadOnlyList<StoredColumn> read = counter is null || Columns.Contains(counter) ? Columns : [.. Columns, counter];
        var counts = new Dictionary<Codes, long>();
        foreach (var batch in run.Read(points, read))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var (codes, _, length) in Stretches(batch))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, codes, out _) += length;
            }

            Alternatives ??= counter is not null && AnyAboveOne(batch[read.Count - 1]) ? counter.Wanted : null;
        }

        Kind[] kinds = [.. counts.Select(entry => Kind.Of(entry.Key, entry.Value, run.Labels))];
        var failed = kinds.Where(kind => kind.Regime == Outcome.Failure).OrderBy(kind => kind.Status, StringComparer.Ordinal);
        Failures = [.. failed.GroupBy(kind => kind.Status, (status, same) => (status, same.Sum(kind => kind.Count)))];
        var hues = kinds.GroupBy(kind => (kind.Regime, kind.HasRival))
            .OrderBy(same => Outcome.Hues.IndexOf(same.Key.Regime)).ThenBy(same => same.Key.HasRival);
        foreach (var same in hues)
        {
            AddShades(same.Key.Regime, same.Key.HasRival, [.. same]);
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

    /// <summary>The communities that get a shade of their own.</summary>
    private static HashSet<string?> Commonest(string regime, Kind[] kinds)
    {
        if (regime is Outcome.Failure or Outcome.Undecided)
        {
            return [];
        }

        var ranked = kinds.GroupBy(kind => kind.Present)
            .OrderByDescending(same => same.Sum(kind => kind.Count)).ThenBy(same => same.Key, StringComparer.Ordinal).ToList();
        return [.. ranked.Take(ranked.Count > MostShades ? MostShades - 1 : MostShades).Select(same => same.Key)];
    }

    private void AddShades(string regime, bool hasRival, Kind[] kinds)
    {
        var shown = Commonest(regime, kinds);
        var communities = kinds.GroupBy(kind => shown.Contains(kind.Present) ? kind.Present : null)
            .OrderBy(same => same.Key is null or "" or "none" ? -1 : same.Key.Count(letter => letter == '+'))
            .ThenBy(same => same.Key, StringComparer.Ordinal).ToArray();
        var hue = !hasRival ? Outcome.Hues.GetValueOrDefault(regime, Hue.Brown) : regime == "stable" ? Hue.Green : Hue.Brown;
        var name = !hasRival ? regime : regime == "stable" ? "one of several stable" : $"{regime}, beside a stable state";
        foreach (var (rank, community) in communities.Index())
        {
            foreach (var kind in community)
            {
                places[kind.Codes] = (byte)Outcomes.Count;
            }

            var text = community.Key switch
            {
                null when regime == Outcome.Failure =>
                    $"failed ({string.Join(", ", Failures.Select(failure => failure.Status))})",
                null => communities.Length > 1 ? $"{name}: other communities" : name,
                "" => $"{name}: none",
                var present => $"{name}: {present.Replace("+", " + ", StringComparison.Ordinal)}",
            };
            var colour = Hue.Tint(hue, (rank + 1.0) / communities.Length);
            Outcomes.Add(new Outcome(regime, text, colour, community.Sum(kind => kind.Count)));
        }
    }

    // Neighbouring points mostly agree, so a dictionary is consulted only where they stop.
    private IEnumerable<(Codes Codes, int Start, int Length)> Stretches(ColumnBatch batch)
    {
        for (var start = 0; start < batch.Count;)
        {
            double Code(int column) => column < Columns.Count ? batch.Columns[column][start] : double.NaN;
            var length = Agreeing(batch, start);
            yield return (new Codes(Code(0), Code(1), Code(2), Code(3)), start, length);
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

    private readonly record struct Codes(double Status, double Regime, double Present, double StableCount);

    private sealed record Kind(Codes Codes, string Status, string Regime, string? Present, long Count)
    {
        /// <summary>Whether some other equilibrium than the one reported is stable.</summary>
        public bool HasRival => Codes.StableCount > (Regime == "stable" ? 1 : 0);

        public static Kind Of(Codes codes, long count, LabelCodes labels)
        {
            var status = labels.Text(codes.Status)!;
            var regime = status == Outcome.Plain ? labels.Text(codes.Regime) ?? Outcome.Plain : Outcome.Failure;
            return new Kind(codes, status, regime, labels.Text(codes.Present), count);
        }
    }
}
