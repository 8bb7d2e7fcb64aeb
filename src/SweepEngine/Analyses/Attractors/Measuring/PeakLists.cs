using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Keeps each quantity's distinct maxima, and its distinct minima, in sorted columns. A minimum is listed with its sign
/// turned, so that one pass serves every list.
/// </summary>
internal sealed class PeakLists
{
    private const int Most = Thresholds.Peaks.Most;

    /// <summary>Most lists stay shorter than this, and need not pay for the full length.</summary>
    private const int Short = 4;

    private readonly AttractorKernels kernels;
    private readonly PeakFields turns;

    /// <summary>For each quantity its maxima, and then its minima.</summary>
    private readonly PeakList[] lists;

    /// <summary>The latest turn of each quantity, which waits to see whether the next one takes it back.</summary>
    private readonly Field[] pendingKind;
    private readonly Field[] pendingValue;
    private readonly Field seen = new();
    private readonly Field isExtreme = new();
    private readonly Field place = new();
    private readonly Field listLength = new();
    private readonly Field quantity = new();
    private readonly Field kind = new();
    private readonly Field value = new();
    private readonly LazyPass flush;
    private readonly LazyPass offerExtremes;
    private readonly LazyPass describe;
    private readonly LazyPass insertShort;
    private readonly LazyPass insertLong;

    public PeakLists(AttractorKernels kernels, PeakFields turns)
    {
        (this.kernels, this.turns) = (kernels, turns);
        lists = Each(2 * kernels.Quantities, _ => new PeakList());
        (pendingKind, pendingValue, Maxima) =
            (Field.Many(kernels.Quantities), Field.Many(kernels.Quantities), Field.Many(kernels.Size));
        flush = kernels.Decision("flush", track => Offer(track, _ => true));
        offerExtremes = kernels.Decision("extremes", OfferExtremes);
        describe = kernels.Decision("peaks", Describe);
        insertShort = kernels.Decision("insert", track => Insert(track, Short));
        insertLong = kernels.Decision("insert_long", track => Insert(track, Most));
    }

    /// <summary>Describes the rows of <see cref="Report"/>.</summary>
    public ResultTable Table => new(
        "peaks",
        [
            ResultColumn.Labels("variable", kernels.Study.Reported()) with { Field = quantity },
            ResultColumn.Labels("kind", "max", "min") with { Field = kind },
            new("value") { Field = value },
        ],
        RowsPerPoint: lists.Length * Most);

    /// <summary>How many maxima each state has had.</summary>
    public Field[] Maxima { get; }

    /// <summary>
    /// Takes in the turns of the last step, without a maximum and the next minimum that hardly differ, and gives the
    /// number of turns so far.
    /// </summary>
    public Sym Sift(Track track)
    {
        Sym[] kinds = track[turns.Kind], values = track[turns.Value];
        Cond HasTurned(int i) => !Equal(kinds[i], 0);
        Cond Cancels(int i) => !Equal(track[pendingKind[i]], 0) & AreAlike(track[pendingValue[i]], values[i]);
        Offer(track, i => HasTurned(i) & !Cancels(i));
        for (var i = 0; i < kinds.Length; i++)
        {
            track.Pass.WriteWhen(HasTurned(i), pendingKind[i], Select(Cancels(i), 0, kinds[i]));
            track.Pass.WriteWhen(HasTurned(i), pendingValue[i], values[i]);
        }

        var total = track[seen] + Sum(kinds.Select(Abs));
        track.Pass.Write(seen, total);
        return total;
    }

    /// <summary>Lists what was last offered.</summary>
    public void Commit(RowSet rows)
    {
        foreach (var list in lists)
        {
            using RowSet offered = rows.Where(list.IsOffered), few = offered.WhereWithin(list.Count, 0, Short - 1);
            using var many = few.Count == offered.Count ? null : offered.WhereWithin(list.Count, Short, Most);
            RunOn(insertShort, few, list, Short);
            RunOn(insertLong, many, list, Most);
        }
    }

    public void Flush(RowSet rows)
    {
        flush.Run(rows);
        Commit(rows);
    }

    /// <summary>The rows of <c>peaks</c>. The extremes always count, so a constant is its own maximum and minimum.</summary>
    public TableRows Report(Sheet sheet)
    {
        offerExtremes.Run(sheet.All);
        Commit(sheet.All);
        var length = Array.Exists(lists, list => sheet.All.WhereWithin(list.Count, Short + 1, Most).Count > 0) ? Most : Short;
        using var table = new Sheet(sheet.Runner, sheet.Count * lists.Length * length, Field.Point(0));
        table.All.Fill(value, double.NaN);
        foreach (var (number, list) in lists.Index())
        {
            var rows = sheet.All;
            for (var k = 0; (rows = rows.WhereWithin(list.Count, k + 1, Most)).Count > 0; k++)
            {
                var first = number * length + (number % 2 == 0 ? k : length - 1 - k);
                sheet.Number(place, new Numbering(First: first, Step: lists.Length * length));
                rows.Scatter(table, place, [list.Values[k]], [value]);
            }
        }

        var found = table.All.WhereWithin(value, double.MinValue, double.MaxValue).Spread(1, value);
        found.All.Fill(listLength, length);
        describe.Run(found.All);
        return new TableRows(found.All, Owner: place);
    }

    private static Cond AreAlike(Sym a, Sym b) => Abs(a - b) <= Thresholds.Peaks.Indistinct * Max(Abs(a), Abs(b));

    private void RunOn(LazyPass insert, RowSet? rows, PeakList list, int length)
    {
        if (rows?.Count > 0)
        {
            rows.Run(insert.Pass, [.. list.Values[..length], list.Count, list.Offer, isExtreme],
                [.. list.Values[..length], list.Count]);
        }
    }

    private void Offer(Track track, Func<int, Cond> isFinal)
    {
        foreach (var (number, list) in lists.Index())
        {
            var (i, sign) = (number / 2, number % 2 == 0 ? 1 : -1);
            var isOffered = isFinal(i) & Equal(track[pendingKind[i]], sign);
            track.Pass.Write(list.IsOffered, isOffered);
            track.Pass.Write(list.Offer, sign * track[pendingValue[i]]);
            if (sign > 0 && i < Maxima.Length)
            {
                track.Pass.Write(Maxima[i], track[Maxima[i]] + isOffered.ToNumber());
            }
        }
    }

    /// <summary>What is undecided has no peaks, and the turns of a constant are rounding.</summary>
    private void OfferExtremes(Track track)
    {
        var (pass, result) = (track.Pass, kernels.Result);
        foreach (var (number, list) in lists.Index())
        {
            var i = number / 2;
            var isListed = Regime.IsKnown(track[result.Regime]) & IsFinite(track[result.Mean[i]]);
            pass.Write(list.IsOffered, isListed);
            pass.Write(list.Offer, number % 2 == 0 ? track[result.Maximum[i]] : -track[result.Minimum[i]]);
            pass.WriteWhen(!isListed | result.IsConstant(pass, i), list.Count, 0);
        }

        pass.Write(isExtreme, 1);
    }

    /// <summary>Written for the first list, in the order of columns that <see cref="RunOn"/> gives any other.</summary>
    private void Insert(Track track, int length)
    {
        var list = lists[0];
        var values = track[list.Values[..length]];
        var (count, offer, extreme) = (track[list.Count], track[list.Offer], track.Pass.Is(isExtreme));

        // An extreme takes the place of the outermost turn if it is the same one, or if there is no other room.
        var displaces = extreme & Cond.Any(Each(length, k => Equal(count, k + 1) & (k + 1 == Most | AreAlike(values[k], offer))));
        count -= displaces.ToNumber();
        var enters = extreme | (count < Most & !Cond.Any(Each(length, k => k < count & AreAlike(values[k], offer))));
        Cond Stays(int k) => k < 0 ? true : k < count & values[k] < offer;
        track.Pass.Write(list.Values[..length], Each(length, k =>
            Select(!enters | Stays(k), values[k], Select(Stays(k - 1), offer, values[Math.Max(k - 1, 0)]))));
        track.Pass.Write(list.Count, count + enters.ToNumber());
    }

    /// <summary>From a place in the table of all lists to the orbit, the quantity, the kind and the value.</summary>
    private void Describe(Track track)
    {
        var number = Floor(track[Sheet.Origin] / track[listLength]);
        var (orbit, quantities) = (Floor(number / lists.Length), Floor(number / 2));
        var isMinimum = number - 2 * quantities;
        track.Pass.Write(
            [place, quantity, kind, value],
            [orbit, quantities - orbit * kernels.Quantities, isMinimum, Select(isMinimum > 0, -track[value], track[value])]);
    }

    private sealed class PeakList
    {
        public Field[] Values { get; } = Field.Many(Most);

        public Field Count { get; } = new();

        public Field IsOffered { get; } = new();

        public Field Offer { get; } = new();
    }
}
