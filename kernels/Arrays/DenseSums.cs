using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Kernels.Arrays;

/// <summary>
/// Finds the long sums that weigh the same values with literals, as those of a dense web do, and makes one
/// <see cref="MatrixProduct"/> of them. Written out, each term would cost the fetching of its instruction.
/// </summary>
internal sealed class DenseSums
{
    private const int FewestTerms = 8;
    private const int FewestRows = 8;

    /// <summary>A product spends about a fifth of the time on an entry that a tape spends on a term.</summary>
    private const double LeastDensity = 0.2;

    private readonly Walk walk;
    private readonly OrderedDictionary<int, List<SumTerm>> sums;
    private readonly Sym[] rebuilt;

    private DenseSums(Walk walk)
    {
        this.walk = walk;
        sums = Sums.Find(walk, FewestTerms, mostFactors: 1);
        rebuilt = new Sym[walk.Count];
    }

    /// <param name="roots">A graph.</param>
    /// <param name="variables">Its variables. Columns keep their order, so that they need not be copied.</param>
    public static Sym[] Replace(Sym[] roots, Sym[] variables) =>
        new DenseSums(new Walk(Interner.Share([.. variables, .. roots]))).Rebuild()[variables.Length..];

    /// <summary>The place of the one value that a term weighs, or -1 if it is not of that form.</summary>
    private static int ColumnOf(SumTerm term) => term.Factors is [>= 0 and var place] ? place : -1;

    /// <summary>A sum's level is above those of the sums under it, so the sums of one level can go together.</summary>
    private Sym[] Rebuild()
    {
        var levels = new int[walk.Count];
        for (var place = 0; place < walk.Count; place++)
        {
            foreach (var operand in walk.OperandsOf(place))
            {
                levels[place] = Math.Max(levels[place], levels[operand]);
            }

            levels[place] += sums.ContainsKey(place) ? 1 : 0;
        }

        foreach (var level in Enumerable.Range(0, walk.Count).GroupBy(place => levels[place]).OrderBy(one => one.Key))
        {
            Families([.. level.Where(sums.ContainsKey)]).ForEach(Multiply);
            foreach (var place in level)
            {
                rebuilt[place] ??= walk[place].With(walk.OperandsFrom(place, rebuilt));
            }
        }

        return walk.RootsFrom(rebuilt);
    }

    /// <summary>Sorts sums by the values that they weigh. Each joins the family that has most of its own.</summary>
    private List<List<int>> Families(int[] rows)
    {
        List<List<int>> families = [];
        Dictionary<int, int> familyOfColumn = [];
        foreach (var row in rows)
        {
            var columns = sums[row].ConvertAll(ColumnOf).FindAll(column => column >= 0);
            var votes = columns.Where(familyOfColumn.ContainsKey).CountBy(column => familyOfColumn[column]);
            var family = votes.DefaultIfEmpty(new(families.Count, 0)).MaxBy(vote => vote.Value).Key;
            if (family == families.Count)
            {
                families.Add([]);
            }

            families[family].Add(row);
            columns.ForEach(column => familyOfColumn.TryAdd(column, family));
        }

        return families;
    }

    /// <summary>Rebuilds a family's sums if it is dense enough. Terms that few of them have stay as they are.</summary>
    private void Multiply(List<int> rows)
    {
        var counts = rows.SelectMany(row => sums[row]).CountBy(ColumnOf);
        int[] columns =
        [
            .. counts.Where(one => one.Key >= 0 && one.Value >= LeastDensity * rows.Count && one.Value > 1)
                .Select(one => one.Key)
                .Order(),
        ];
        if (rows.Count < FewestRows || columns.Length < FewestTerms)
        {
            return;
        }

        var matrix = new double[rows.Count][];
        var rests = new Sym[rows.Count];
        foreach (var (i, row) in rows.Index())
        {
            matrix[i] = new double[columns.Length];
            rests[i] = Sym.Zero;
            foreach (var term in sums[row])
            {
                if (Array.BinarySearch(columns, ColumnOf(term)) is >= 0 and var column)
                {
                    matrix[i][column] += term.Coefficient;
                }
                else
                {
                    rests[i] += term.Factors.Aggregate((Sym)term.Coefficient, Times);
                }
            }
        }

        var products = new MatrixProduct(matrix).Times(columns.Select(column => rebuilt[column]));
        foreach (var (i, row) in rows.Index())
        {
            rebuilt[row] = products[i] + rests[i];
        }
    }

    private Sym Times(Sym product, int factor) => factor < 0 ? product / rebuilt[~factor] : product * rebuilt[factor];
}
