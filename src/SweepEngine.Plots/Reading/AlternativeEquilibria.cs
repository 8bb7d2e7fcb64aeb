using SweepEngine.Analyses.Equilibria;
using SweepEngine.Planning;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Names the other stable equilibria of a run that stores only the governing one, by searching again at both ends and the
/// middle of each stretch of like points. A stretch whose three answers differ is cut in two.
/// </summary>
internal sealed class AlternativeEquilibria(Source source)
{
    /// <summary>In one part. Where outcomes change from point to point, naming them all would repeat the run.</summary>
    private const int MostSearches = 1 << 14;

    private readonly Lazy<EquilibriumSearch> search = new(() => new EquilibriumSearch(source.Study));
    private readonly Dictionary<int, List<RowInterval>> named = [];

    /// <summary>For each point of a part, the code of a text that names its other states, or NaN. Null if none has any.</summary>
    /// <param name="part">The part.</param>
    /// <param name="batch">Its statuses, regimes, species and counts of stable equilibria.</param>
    public double[]? Others(int part, ColumnBatch batch)
    {
        var stretches = named.TryGetValue(part, out var known) ? known : named[part] = Name(part, batch);
        if (stretches.Count == 0)
        {
            return null;
        }

        var others = new double[batch.Count];
        Array.Fill(others, double.NaN);
        stretches.ForEach(stretch => others.AsSpan(stretch.First..(stretch.Last + 1)).Fill(stretch.Code));
        return others;
    }

    private List<RowInterval> Name(int part, ColumnBatch batch)
    {
        var (first, done, searches) = ((long)part * source.Run.Manifest.Layout.PartPoints, new List<RowInterval>(), 0);
        for (var open = WithRivals(batch); open.Count > 0 && (searches += 3 * open.Count) <= MostSearches;)
        {
            var rows = open.SelectMany(stretch => new[] { stretch.First, stretch.Middle, stretch.Last });
            var texts = source.Search(search.Value, PointBatch.Of([.. rows.Select(row => source.ColumnsAt(first + row))]))
                .Select(Listed).ToArray();
            var halves = new List<RowInterval>();
            foreach (var (stretch, three) in open.Zip(texts.Chunk(3)))
            {
                var answers = three.OfType<string>().Distinct().ToList();
                done.AddRange(answers is [var text] ? [stretch with { Code = source.Run.Labels.Code(text) }] : []);
                halves.AddRange(answers.Count > 1
                    ? [stretch with { Last = stretch.Middle }, stretch with { First = stretch.Middle + 1 }]
                    : []);
            }

            open = halves;
        }

        return done;
    }

    private List<RowInterval> WithRivals(ColumnBatch batch)
    {
        var (stable, stretches) = (source.Run.Labels.Code("stable"), new List<RowInterval>());
        double[] regimes = batch.Columns[1], species = batch.Columns[2], counts = batch.Columns[3];
        for (var row = 0; row < batch.Count; row++)
        {
            if (counts[row] > (regimes[row] == stable ? 1 : 0))
            {
                var first = row;
                while (row + 1 < batch.Count && regimes[row + 1] == regimes[row] && species[row + 1] == species[row]
                    && counts[row + 1] == counts[row])
                {
                    row++;
                }

                stretches.Add(new RowInterval(first, row));
            }
        }

        return stretches;
    }

    private string? Listed(List<FoundEquilibrium> found)
    {
        string Present(FoundEquilibrium one) =>
            string.Join('+', source.Study.Model.States.Where((_, i) => Math.Abs(one.State[i]) > 0).Select(state => state.Name));
        var others = found.Skip(1).Where(one => one.Sign < 0).Select(Present).ToList();
        return others.Count == 0 ? null
            : AlternativeStates.Listed([.. others.Distinct().Where(present => found[0].Sign >= 0 || present != Present(found[0]))
                .Select(present => Wording.State("stable", present))]);
    }

    private sealed record RowInterval(int First, int Last, double Code = double.NaN)
    {
        public int Middle => (First + Last) / 2;
    }
}
