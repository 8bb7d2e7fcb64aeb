using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Symbolic.Rewriting;

/// <summary>
/// Moves factors that do not vary out of products and quotients and merges them, so that they are multiplied once a
/// point rather than once a step, and a division by a parameter becomes a product. It changes rounding by a few ulp.
/// </summary>
internal static class Factoring
{
    /// <summary>From this many divisions by one value on, its reciprocal and as many products are faster.</summary>
    private const int FewestSharedDivisions = 3;

    /// <summary>A literal within these can be divided out of a sum with no risk of overflow or underflow.</summary>
    private const double SmallestModerate = 1e-12;
    private const double LargestModerate = 1e12;

    public static Sym[] Apply(IReadOnlyList<Sym> roots, IEnumerable<Sym> variables)
    {
        var shared = Interner.Share(roots);
        var varying = Graph.Dependents(shared, variables);
        var terms = new Dictionary<Sym, Term>();
        foreach (var node in Graph.Order(shared))
        {
            terms[node] = varying.Contains(node)
                ? Split(node, Array.ConvertAll(node.Operands, operand => terms[operand]))
                : new(node, Sym.One);
        }

        return ShareDivisions(Interner.Share(Array.ConvertAll(shared, root => terms[root].Whole)));
    }

    /// <summary>A consumer's saturation divides the term of each of its prey, and is better inverted once.</summary>
    public static Sym[] ShareDivisions(Sym[] roots)
    {
        var walk = new Walk(roots);
        var divisionsBy = new int[walk.Count];
        var isExact = Exact(walk);
        for (var place = 0; place < walk.Count; place++)
        {
            if (walk[place].Op == Op.Divide)
            {
                divisionsBy[walk.OperandsOf(place)[1]]++;
            }
        }

        var reciprocals = new Dictionary<Sym, Sym>();
        var rebuilt = new Sym[walk.Count];
        for (var place = 0; place < walk.Count; place++)
        {
            var operands = walk.OperandsFrom(place, rebuilt);
            var isShared = walk[place].Op == Op.Divide
                && divisionsBy[walk.OperandsOf(place)[1]] >= FewestSharedDivisions;
            if (!isShared || isExact[place])
            {
                rebuilt[place] = walk[place].With(operands);
                continue;
            }

            if (!reciprocals.TryGetValue(operands[1], out var reciprocal))
            {
                reciprocal = 1 / operands[1];
                reciprocals[operands[1]] = reciprocal;
            }

            rebuilt[place] = operands[0] * reciprocal;
        }

        return walk.RootsFrom(rebuilt);
    }

    /// <summary>For each place, whether it must keep its rounding, because a jump depends on it.</summary>
    public static bool[] Exact(Walk walk)
    {
        var isExact = new bool[walk.Count];
        for (var place = walk.Count - 1; place >= 0; place--)
        {
            isExact[place] |= MustBeExact(walk[place]);
            foreach (var operand in walk.OperandsOf(place))
            {
                isExact[operand] |= isExact[place];
            }
        }

        return isExact;
    }

    /// <summary>
    /// Whether the node jumps, so that one ulp in its operands could change it wholly. For example, floor(49 / 49) is
    /// 1, but floor(49 * (1 / 49)) is 0.
    /// </summary>
    private static bool MustBeExact(Sym node) => node.Op is Op.Floor or Op.Rank || node.IsCondition;

    private static Term Split(Sym node, Term[] operands) => node.Op switch
    {
        Op.Multiply => new(operands[0].Factor * operands[1].Factor, operands[0].Core * operands[1].Core),
        Op.Divide => new(operands[0].Factor / operands[1].Factor, operands[0].Core / operands[1].Core),
        Op.Negate => operands[0].Negated,
        Op.Add => Sum(operands[0], operands[1]),
        Op.Subtract => Sum(operands[0], operands[1].Negated),
        Op.Pow when operands[0].Core.Op == Op.BoundedExp && operands[1].Core.IsConstant =>
            new(Sym.One, PowerOfExponential(operands[0], operands[1].Whole)),
        _ when MustBeExact(node) => new(Sym.One, node),
        _ => new(Sym.One, node.With(Array.ConvertAll(operands, operand => operand.Whole))),
    };

    private static Term Sum(Term a, Term b)
    {
        if (a.Core.IsConstant || b.Core.IsConstant)
        {
            return new(Sym.One, a.Whole + b.Whole);
        }

        if (a.Factor == b.Factor)
        {
            return new(a.Factor, a.Core + b.Core);
        }

        // Only a literal may be divided out, since a parameter could be 0. A factor of 1 or -1 is the best to take.
        var takesSecond = IsUnit(b.Factor) || !IsModerate(a.Factor);
        var literal = takesSecond ? b : a;
        var other = takesSecond ? a : b;
        return IsModerate(literal.Factor)
            ? new(literal.Factor, literal.Core + other.Factor / literal.Factor * other.Core)
            : new(Sym.One, a.Whole + b.Whole);
    }

    /// <summary>
    /// (k e^u)^p as e^(p u + p ln |k|), so that the power of a state that is held as its logarithm u needs no
    /// logarithm.
    /// </summary>
    private static Sym PowerOfExponential(Term power, Sym exponent)
    {
        var logarithm = power.Core.Operands[0];
        var whole = power.Whole;
        var offset = Select(Equal(exponent, 0), 0, exponent * Log(Abs(power.Factor)));
        var general = Select(power.Factor < 0, Pow(-1, exponent), 1) * Exp(exponent * logarithm + offset);
        return Select(Equal(exponent, 1), whole, Select(Equal(exponent, 2), whole * whole, general));
    }

    private static bool IsUnit(Sym factor) => factor.Is(1) || factor.Is(-1);

    private static bool IsModerate(Sym factor) =>
        factor.IsConstant && Math.Abs(factor.Value) is > SmallestModerate and < LargestModerate;

    /// <summary>A value as a factor that does not vary times a core that does.</summary>
    private readonly record struct Term(Sym Factor, Sym Core)
    {
        public Sym Whole => Factor * Core;

        public Term Negated => new(-Factor, Core);
    }
}
