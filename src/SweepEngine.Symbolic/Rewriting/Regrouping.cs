namespace SweepEngine.Symbolic.Rewriting;

/// <summary>
/// Makes each link of a large web cost one multiply-add, however its term was written. A factor that all terms of a
/// sum have is taken out of it. The others are multiplied in the order of how many terms have them, so that what
/// belongs to one species is computed once, and the link's own strength comes last. It changes rounding by a few ulp.
/// </summary>
internal static class Regrouping
{
    private const int FewestTerms = 3;

    /// <summary>Well above a feeding term's. Products that share parts could otherwise double without end.</summary>
    private const int MostFactors = 12;

    public static Sym[] Apply(IReadOnlyList<Sym> roots)
    {
        var walk = new Walk(Interner.Share(roots));
        var isExact = Factoring.Exact(walk);
        var sums = Sums.Find(walk, FewestTerms, MostFactors);
        var uses = new int[walk.Count];
        foreach (var term in sums.Values.SelectMany(terms => terms))
        {
            term.Factors.ForEach(factor => uses[PlaceOf(factor)]++);
        }

        var rebuilt = new Sym[walk.Count];
        Sym Times(Sym product, int factor) => factor switch
        {
            >= 0 => product * rebuilt[factor],
            _ when uses[~factor] > 1 => product * (1 / rebuilt[~factor]),
            _ => product / rebuilt[~factor],
        };
        int CommonestFirst(int one, int other) =>
            uses[PlaceOf(one)] == uses[PlaceOf(other)] ? one - other : uses[PlaceOf(other)] - uses[PlaceOf(one)];
        Sym Product(List<int> factors)
        {
            factors.Sort(CommonestFirst);
            var product = Sym.One;
            factors.ForEach(factor => product = Times(product, factor));
            return product;
        }

        for (var place = 0; place < walk.Count; place++)
        {
            if (!isExact[place] && sums.TryGetValue(place, out var terms))
            {
                var common = Product(TakeOutCommon(terms));
                rebuilt[place] = common * SymMath.Sum(terms.Select(term => term.Coefficient * Product(term.Factors)));
            }
            else
            {
                rebuilt[place] = walk[place].With(walk.OperandsFrom(place, rebuilt));
            }
        }

        return Factoring.ShareDivisions(Interner.Share(walk.RootsFrom(rebuilt)));
    }

    private static int PlaceOf(int factor) => factor < 0 ? ~factor : factor;

    private static List<int> TakeOutCommon(List<SumTerm> terms)
    {
        List<int> common = [];
        foreach (var factor in terms[0].Factors.ToArray())
        {
            if (terms.TrueForAll(term => term.Factors.Contains(factor)))
            {
                terms.ForEach(term => term.Factors.Remove(factor));
                common.Add(factor);
            }
        }

        return common;
    }
}
