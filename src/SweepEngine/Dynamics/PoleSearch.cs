using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// Finds the per-capita rates that have a pole where their own state is 0. Bounds clear most of them at once, and the
/// rest are sampled one by one.
/// </summary>
internal static class PoleSearch
{
    /// <summary>A quota that is switched off at 0 has a per-capita rate there, and none at a density of this.</summary>
    private const double JustAboveZero = 1e-250;

    /// <summary>A pole at 0 shows at nearly any sample, so a few are enough.</summary>
    private const int Samples = 24;

    /// <summary>A sample whose per-capita rate is this large away from 0 says nothing about a pole at 0.</summary>
    private const double LargestOrdinaryRate = 1e30;

    /// <summary>Far above any ordinary rate, and far below a constant divided by <see cref="JustAboveZero"/>.</summary>
    private const double LeastPole = 1e150;

    /// <summary>
    /// Where a sum of densities divides, they cannot all be let go to 0 together, so they take turns in so many groups.
    /// A prime seldom falls in step with the rows of a lattice.
    /// </summary>
    private const int Groups = 7;

    /// <summary>The rates, with null in the place of each that has a pole.</summary>
    public static Sym?[] WithoutPoles(Sym?[] perCapita, ModelProbe probe, bool[] isSpecies)
    {
        var doubtful = Enumerable.Range(0, perCapita.Length).Where(state => perCapita[state] is not null).ToList();
        var walk = new Walk(perCapita.OfType<Sym>());
        void Clear(Predicate<int> mayVanish)
        {
            if (doubtful.Exists(mayVanish))
            {
                var isBounded = Bounded(walk, variable => probe.SampledRange(variable, isSpecies, mayVanish));
                doubtful.RemoveAll(state => mayVanish(state) && isBounded[walk.PlaceOf(perCapita[state]!)]);
            }
        }

        Clear(_ => true);
        for (var group = 0; group < Groups && doubtful.Count > Groups; group++)
        {
            Clear(state => state % Groups == group);
        }

        Sym?[] kept = [.. perCapita];
        foreach (var state in doubtful.Where(state => ShowsPole(probe.Sampled(perCapita[state]!), state, isSpecies)))
        {
            kept[state] = null;
        }

        return kept;
    }

    /// <summary>For each place, whether it and all below it are sure to be numbers smaller than a pole.</summary>
    private static bool[] Bounded(Walk walk, Func<Sym, Interval> ofVariable)
    {
        var bounds = GraphBounds.Evaluate(walk, ofVariable);
        var isBounded = new bool[walk.Count];
        for (var place = 0; place < isBounded.Length; place++)
        {
            var operands = walk.OperandsOf(place);

            // Bounds take 0 over 0 for 0, and pass over arguments that have no root.
            var hasValue = walk[place].Op switch
            {
                Op.Divide => bounds[operands[1]] is { Low: > 0 } or { High: < 0 },
                Op.Sqrt => bounds[operands[0]].Low >= 0,
                _ => true,
            };
            isBounded[place] = hasValue && bounds[place] is { Low: > -LeastPole, High: < LeastPole };
            foreach (var operand in operands)
            {
                isBounded[place] &= isBounded[operand];
            }
        }

        return isBounded;
    }

    private static bool ShowsPole(SampledFormula rate, int state, bool[] isSpecies)
    {
        double[] SizesAt(Range held, double density) =>
            [.. rate.Values(isSpecies, held, density).Take(Samples).Select(Math.Abs)];
        var atZero = SizesAt(state..(state + 1), 0);
        var nearZero = SizesAt(state..(state + 1), JustAboveZero);
        bool IsPole(double usual, int k) =>
            usual < LargestOrdinaryRate && !(atZero[k] < LeastPole && nearZero[k] < LeastPole);
        return SizesAt(..0, 0).Where(IsPole).Any();
    }
}
