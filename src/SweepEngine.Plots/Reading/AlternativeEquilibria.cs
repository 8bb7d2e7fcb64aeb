using System.Collections.Concurrent;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Dynamics;
using SweepEngine.Planning;
using SweepEngine.Storage;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// Names the other stable equilibria of a run that stores only the governing one, by searching again at both ends and
/// the middle of each stretch of like points. A stretch whose three answers differ is cut in two.
/// </summary>
internal sealed class AlternativeEquilibria(PlotSource source)
{
    /// <summary>In one part. Where outcomes change from point to point, naming them all would repeat the run.</summary>
    private const int MostSearches = 1 << 14;

    private readonly Lazy<EquilibriumSearch> search =
        new(() => new EquilibriumSearch(ModelDynamics.Of(source.Study).Logarithms.InDensities));

    private readonly ConcurrentDictionary<int, List<RowInterval>> named = [];

    /// <summary>
    /// For each point of a part, the code of a text that names its other states, or NaN. Null if none has any.
    /// </summary>
    /// <param name="part">The part.</param>
    /// <param name="batch">Its statuses, regimes, species and counts of stable equilibria.</param>
    public double[]? Others(int part, ColumnBatch batch)
    {
        if (!named.TryGetValue(part, out var stretches))
        {
            stretches = Name(part, batch);
            named[part] = stretches;
        }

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
        var first = (long)part * source.Run.Manifest.Layout.PartPoints;
        var done = new List<RowInterval>();
        var open = WithAlternatives(batch);
        for (var searches = 3 * open.Count; open.Count > 0 && searches <= MostSearches; searches += 3 * open.Count)
        {
            var rows = open.SelectMany(stretch => new[] { stretch.First, stretch.Middle, stretch.Last });
            var points = PointBatch.Of([.. rows.Select(row => source.ColumnsAt(first + row))]);
            var texts = source.Compute(runner => search.Value.Find(points, runner)).Select(Listed).ToArray();
            var halves = new List<RowInterval>();
            foreach (var (stretch, three) in open.Zip(texts.Chunk(3)))
            {
                var answers = three.OfType<string>().Distinct().ToList();
                if (answers is [var text])
                {
                    done.Add(stretch with { Code = source.Run.Labels.Code(text) });
                }
                else if (answers.Count > 1)
                {
                    halves.Add(stretch with { Last = stretch.Middle });
                    halves.Add(stretch with { First = stretch.Middle + 1 });
                }
            }

            open = halves;
        }

        return done;
    }

    /// <summary>The stretches of like points that have a stable equilibrium other than the stored one.</summary>
    private List<RowInterval> WithAlternatives(ColumnBatch batch)
    {
        var stable = source.Run.Labels.Code("stable");
        var regimes = batch.Columns[1];
        var species = batch.Columns[2];
        var counts = batch.Columns[3];
        bool IsLikeNext(int row) =>
            regimes[row + 1] == regimes[row] && species[row + 1] == species[row] && counts[row + 1] == counts[row];

        var stretches = new List<RowInterval>();
        for (var row = 0; row < batch.Count; row++)
        {
            if (counts[row] > (regimes[row] == stable ? 1 : 0))
            {
                var first = row;
                while (row + 1 < batch.Count && IsLikeNext(row))
                {
                    row++;
                }

                stretches.Add(new RowInterval(first, row));
            }
        }

        return stretches;
    }

    /// <summary>Names the stable equilibria after the first, which is the stored one. Null if there are none.</summary>
    private string? Listed(List<FoundEquilibrium> found)
    {
        var others = found.Skip(1).Where(one => one.Sign < 0).Select(Present).ToList();
        if (others.Count == 0)
        {
            return null;
        }

        var own = found[0].Sign < 0 ? Present(found[0]) : null;
        var different = others.Distinct().Where(present => present != own);
        return AlternativeStates.Listed([.. different.Select(present => Wording.State("stable", present))]);
    }

    private string Present(FoundEquilibrium found)
    {
        var present = source.Study.Model.States.Where((_, i) => Math.Abs(found.State[i]) > 0);
        return string.Join('+', present.Select(state => state.Name));
    }

    private sealed record RowInterval(int First, int Last, double Code = double.NaN)
    {
        public int Middle => (First + Last) / 2;
    }
}
