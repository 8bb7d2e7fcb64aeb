using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Equations.Singularities;

/// <summary>
/// Finds the formulas that stay smooth where a divisor in them is 0, such as x / (1 - exp(-x)), and gives each a
/// <see cref="Bridge"/>. As written they are only rounding there, and an equilibrium may lie on that very spot.
/// </summary>
internal sealed class RemovableSingularities
{
    /// <summary>A divisor that stays this far from 0 costs a quotient at most six of its digits.</summary>
    private const double NearZero = 1e-6;

    /// <summary>A pole cancels within a few operations, so only this many above its divisions are looked at.</summary>
    private const int MostOperationsAbove = 64;

    /// <summary>
    /// A sum brings in all its other terms, which in a web are the whole model again for each divisor. Searches of more
    /// than the first number of nodes may come to the second together, and later ones keep to products.
    /// </summary>
    private const int FewNodes = 2_000, MostNodesUnderSums = 200_000;

    /// <summary>So many of the operations under a divisor are tried as pivots, and then as many variables.</summary>
    private const int MostPivots = 8;

    /// <summary>A sample may leave a divisor without a zero, so there is a second.</summary>
    private const int Samples = 2;

    /// <summary>A periodic divisor has zeros without end, and the first few tell.</summary>
    private const int MostZeros = 3;

    /// <summary>
    /// The steps at which a zero is looked at, as shares of its position. Rounding hides smoothness at too short a
    /// step and curvature at too long a one, and the literals of the formula decide which is which.
    /// </summary>
    private static readonly double[] TrialSteps = [1e-4, 1e-6, 1e-8, 1e-3];

    private readonly ILookup<Sym, Sym> users;

    /// <summary>Each formula that has been mended, and what takes its place.</summary>
    private readonly Dictionary<Sym, Sym> mended = [];

    private int nodesLeft = MostNodesUnderSums;

    private RemovableSingularities(List<Sym> nodes) => users = nodes
        .Where(node => node.Op is Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.Negate)
        .SelectMany(node => node.Operands.Take(node.Op == Op.Divide ? 1 : 2), (user, operand) => (user, operand))
        .ToLookup(use => use.operand, use => use.user);

    /// <summary>The model with its rates and expressions mended, or itself if they need nothing.</summary>
    /// <param name="model">The equations.</param>
    /// <param name="rangeOf">The values that a variable is expected to take.</param>
    /// <param name="warn">Is told if the search was cut short.</param>
    public static Model Removed(Model model, Func<Sym, Interval> rangeOf, Action<string> warn)
    {
        bool IsOutsideRates(Sym node) => node.Operands.Length > 0 && model.RateNodes().PlaceOf(node) < 0;

        // Merging equal nodes costs more than this first look, and only narrows the bounds.
        var others = Graph.Order([.. model.Next ?? [], .. model.Expressions.Values.Where(IsOutsideRates)]);
        if (DivisionsByZero([.. model.RateNodes().Nodes, .. others], rangeOf).Count == 0)
        {
            return model;
        }

        var names = model.Expressions.Keys.ToArray();
        var roots = Interner.Share([.. model.Rates, .. model.Next ?? [], .. model.Expressions.Values]);
        var nodes = Graph.Order(roots);
        var divisions = DivisionsByZero(nodes, rangeOf);
        if (divisions.Count == 0)
        {
            return model;
        }

        var finder = new RemovableSingularities(nodes);
        var isCutShort = false;
        foreach (var (divisor, byIt) in divisions)
        {
            isCutShort = finder.nodesLeft < 0;
            finder.Mend(divisor, byIt);
        }

        if (isCutShort)
        {
            warn("This model is too large to look in all its sums for terms whose poles cancel, as those of "
                + "1/x - 1/(exp(x) - 1) do at 0. If it has such terms, write them as one quotient.");
        }

        if (finder.mended.Count == 0)
        {
            return model;
        }

        roots = Graph.Substitute(roots, finder.mended);
        var size = model.Rates.Length;
        return model with
        {
            Rates = roots[..size],
            Next = model.IsMap ? roots[size..(2 * size)] : null,
            Expressions = names.Zip(roots[^names.Length..]).ToDictionary(),
        };
    }

    /// <summary>The factors of divisors that may be 0, each with the divisions by it.</summary>
    private static OrderedDictionary<Sym, List<Sym>> DivisionsByZero(List<Sym> nodes, Func<Sym, Interval> rangeOf)
    {
        var divisions = nodes.FindAll(node => node.Op == Op.Divide);
        var under = Graph.Order(divisions.ConvertAll(division => division.Operands[1]));
        var ranges = under.FindAll(node => node.Op == Op.Variable).ToDictionary(node => node, rangeOf);
        var bounds = Interval.Evaluate(under, ranges);

        // A state that starts above 0 may yet go below, so a difference that moves at all is always looked at.
        bool MayVanish(Sym node) => bounds[node] is { Low: < NearZero, High: > -NearZero }
            || (node.Op == Op.Subtract && bounds[node].Low < bounds[node].High);

        OrderedDictionary<Sym, List<Sym>> found = [];
        foreach (var division in divisions)
        {
            foreach (var (node, divides) in Factor.Of(division.Operands[1], _ => false))
            {
                if (!divides && !IsNeverZero(node) && MayVanish(node))
                {
                    found.TryAdd(node, []);
                    found[node].Add(division);
                }
            }
        }

        return found;
    }

    private static bool IsNeverZero(Sym node) =>
        node is { IsConstant: true } or { Op: Op.Exp } or { Op: Op.Pow, Operands: [{ IsConstant: true }, _] };

    /// <summary>The highest come first, since they leave the least to be computed again on each side.</summary>
    private static IEnumerable<Sym> Pivots(Sym divisor)
    {
        var under = Enumerable.Reverse(Graph.Order([divisor])).ToList();
        var operations = under.Where(node => node.Operands.Length > 0 && !node.IsCondition);
        return operations.Take(MostPivots).Concat(under.Where(node => node.Op == Op.Variable).Take(MostPivots));
    }

    private static IEnumerable<Crossing> Crossings(Walk walk, Sym divisor, Sym pivot, double[][] samples) =>
        from sample in samples
        let transect = new Transect(walk, walk.PlaceOf(pivot), sample)
        from zero in transect.Zeros(walk.PlaceOf(divisor)).Take(MostZeros)
        from share in TrialSteps
        let step = share * (zero == 0 ? 1 : Math.Abs(zero))
        select new Crossing(walk, Array.ConvertAll(Bridge.Offsets, offset => transect.At(zero + offset * step)));

    private void Mend(Sym divisor, List<Sym> divisions)
    {
        var above = Above(divisions);
        var byDivisor = divisions.ToHashSet();
        var walk = new Walk(above);
        nodesLeft -= walk.Count > FewNodes && nodesLeft >= 0 ? walk.Count : 0;
        above.Sort((one, other) => walk.PlaceOf(one) - walk.PlaceOf(other));
        var random = new Random(1);
        double[][] samples = [.. Enumerable.Range(0, Samples).Select(_ => Transect.Sample(walk, random))];
        foreach (var pivot in Pivots(divisor))
        {
            foreach (var crossing in Crossings(walk, divisor, pivot, samples))
            {
                foreach (var node in WherePolesCancel(above, byDivisor, crossing))
                {
                    if (WithBridge(node, divisor, pivot, crossing) is { } bridged)
                    {
                        mended[node] = Graph.Substitute(bridged, mended);
                    }
                }
            }
        }
    }

    /// <summary>The divisions, and the sums and products that they enter, nearest first.</summary>
    private List<Sym> Above(List<Sym> divisions)
    {
        bool IsFollowed(Sym user) => nodesLeft >= 0 || user.Op is not (Op.Add or Op.Subtract);
        HashSet<Sym> met = [.. divisions];
        List<Sym> above = [.. met];
        for (var i = 0; i < above.Count && above.Count < divisions.Count + MostOperationsAbove; i++)
        {
            above.AddRange(users[above[i]].Where(IsFollowed).Where(met.Add));
        }

        return above;
    }

    /// <summary>The lowest nodes at which a pole is gone, unless they are mended already.</summary>
    private IEnumerable<Sym> WherePolesCancel(List<Sym> above, HashSet<Sym> divisions, Crossing crossing)
    {
        bool HasPole(Sym node) => crossing.HasPole(new Factor(node, Divides: false));
        HashSet<Sym> poles = [];
        foreach (var node in above.Where(node => !mended.ContainsKey(node)))
        {
            if (!divisions.Contains(node) && !Array.Exists(node.Operands, poles.Contains))
            {
                continue;
            }

            // A large term can hide a pole in a sum, but only another pole can cancel it.
            if (HasPole(node))
            {
                poles.Add(node);
            }
            else if (node.Op is not (Op.Add or Op.Subtract) || Array.TrueForAll(node.Operands, HasPole))
            {
                yield return node;
            }
        }
    }

    /// <summary>
    /// Only the factors that cancel go on the bridge. That is cheaper, and a rate that has its state as a factor stays
    /// exactly 0 with it.
    /// </summary>
    private Sym? WithBridge(Sym node, Sym divisor, Sym pivot, Crossing crossing)
    {
        var cancelling = Factor.Of(node, mended.ContainsKey);
        List<Factor> others = [];
        foreach (var factor in cancelling.OrderBy(factor => factor.Node.Operands.Length).ToList())
        {
            List<Factor> rest = [.. cancelling];
            rest.Remove(factor);
            var isSingular = factor.Divides ? crossing.Vanishes(factor.Node) : crossing.HasPole(factor);
            if (!isSingular && rest.Count > 0 && !crossing.HasPole(rest))
            {
                cancelling = rest;
                others.Add(factor);
            }
        }

        // A division by what has a pole, as in 1 / (1 + K / x), loses no digits.
        var dividesByPole = cancelling.Exists(one => one.Divides && crossing.HasPole(one with { Divides = false }));
        if (dividesByPole || !crossing.IsSmooth(cancelling))
        {
            return null;
        }

        var isOverItself = cancelling is [var one, var other] && one.Node == other.Node && one.Divides != other.Divides;
        var bridged = isOverItself ? 1 : Bridge.Across(Factor.Product(cancelling), divisor, pivot, crossing.Vanishes);
        return bridged is null ? null : Factor.Product([.. others, new Factor(bridged, false)]);
    }
}
