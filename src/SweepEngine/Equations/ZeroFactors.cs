using SweepEngine.Kernels;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Equations;

/// <summary>
/// Drops a product at each point where an ensemble's files make one of its factors 0, as the simplifier would if that
/// point's numbers were written in. Only then is 0 times a division by 0 still 0. The tests read the files' numbers
/// alone, so they add no switch to an orbit and change no derivative.
/// </summary>
/// <param name="data">The parameters that stand for such numbers, with their bounds.</param>
internal sealed class ZeroFactors(IReadOnlyDictionary<Sym, Interval> data)
{
    public Model Drop(Model model)
    {
        if (data.Count == 0)
        {
            return model;
        }

        // They are rewritten together, so that they go on sharing their terms.
        Sym[] expressions = [.. model.Expressions.Values];
        Sym[] formulas = [.. model.Formulas.Values];
        Sym[] roots = [.. model.Rates, .. model.Next ?? [], .. model.Starts, .. expressions, .. formulas];
        var guarded = Graph.Pair(roots, Drop(roots));
        Sym[] Of(Sym[] nodes) => Array.ConvertAll(nodes, node => guarded[node]);
        return model with
        {
            Rates = Of(model.Rates),
            Next = model.Next is null ? null : Of(model.Next),
            Starts = Of(model.Starts),
            Expressions = model.Expressions.Keys.Zip(Of(expressions)).ToDictionary(),
            Formulas = model.Formulas.Keys.Zip(Of(formulas)).ToDictionary(),
        };
    }

    public ModelEvent[] Drop(ModelEvent[] events) =>
        data.Count == 0 ? events : Array.ConvertAll(events, one => one.Rewritten(Drop));

    private Sym[] Drop(Sym[] roots)
    {
        var order = Graph.Order(roots);
        var bounds = BoundsOfData(order);
        var terms = new Dictionary<Sym, Term>(order.Count);
        foreach (var node in order)
        {
            var operands = Array.ConvertAll(node.Operands, operand => terms[operand]);
            terms[node] = node.Op is Op.Multiply or Op.Divide or Op.Negate
                ? Product(node, operands)
                : Other(node, operands, bounds);
        }

        return Array.ConvertAll(roots, root => terms[root].Value);
    }

    /// <summary>One test serves a whole product, so its inner products go in without theirs.</summary>
    private static Term Product(Sym node, Term[] operands)
    {
        var factors = node.Op == Op.Divide ? operands[..1] : operands;
        var isZero = Cond.Any(factors.Select(factor => factor.IsZero));
        var bare = node.With([.. factors.Select(factor => factor.Bare), .. operands[factors.Length..].Select(ValueOf)]);
        var isFinite = Array.TrueForAll(operands, operand => operand.IsFinite)
            && (node.Op != Op.Divide || node.Operands[1] is { IsConstant: true, Value: not 0 });
        return new Term(isFinite ? bare : Select(isZero, 0, bare), bare, isZero, isFinite);
    }

    private static Term Other(Sym node, Term[] operands, Dictionary<Sym, Interval> boundsOfData)
    {
        var value = node.With(Array.ConvertAll(operands, ValueOf));
        var isZero = node.Op switch
        {
            _ when node.IsCondition => Cond.False,
            _ when boundsOfData.TryGetValue(node, out var bounds) =>
                bounds is { Low: <= 0, High: >= 0 } ? Equal(value, 0) : Cond.False,
            Op.Add or Op.Subtract => operands[0].IsZero & operands[1].IsZero,
            Op.Select when boundsOfData.ContainsKey(node.Operands[0]) && new Cond(operands[0].Value) is var test =>
                (test & operands[1].IsZero) | (!test & operands[2].IsZero),
            _ => Cond.False,
        };
        var keepsFinite = node.Op is Op.Variable or Op.Add or Op.Subtract or Op.Abs or Op.Min or Op.Max
            || (node.IsConstant && double.IsFinite(node.Value));
        return new Term(value, value, isZero, keepsFinite && Array.TrueForAll(operands, operand => operand.IsFinite));
    }

    private static Sym ValueOf(Term term) => term.Value;

    /// <summary>Of the nodes that depend on nothing else, and so would be folded to numbers.</summary>
    private Dictionary<Sym, Interval> BoundsOfData(List<Sym> order)
    {
        var found = new HashSet<Sym>();
        bool IsData(Sym node) =>
            node.Op == Op.Variable ? data.ContainsKey(node) : Array.TrueForAll(node.Operands, found.Contains);
        return Interval.Evaluate(order.FindAll(node => IsData(node) && found.Add(node)), data);
    }

    /// <param name="Value">What takes a node's place.</param>
    /// <param name="Bare">The same, but for a product without its test.</param>
    /// <param name="IsZero">Where the files' numbers make it 0, whatever the states and other parameters are.</param>
    /// <param name="IsFinite">Whether it is finite wherever the variables are, so that it needs no test.</param>
    private sealed record Term(Sym Value, Sym Bare, Cond IsZero, bool IsFinite);
}
