using SweepEngine.Equations;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Dynamics;

/// <summary>
/// Finds the sigmoids that are written with high powers of a state or time, as Hill's N^n / (K^n + N^n) and
/// Weibull's exp(-(N/K)^n) are. Each is a sigmoid of n ln(N/K), so two can enclose a window that a step would miss.
/// </summary>
internal static class SteepPowers
{
    /// <summary>Up to this degree, the tails of a sigmoid reach the stages of the steps around it.</summary>
    private const double GentleDegree = 4;

    /// <summary>Above the logarithm of any double. It stands for a power that has overflowed or vanished.</summary>
    private const double FurthestArgument = 1000;

    /// <summary>Each sigmoid's argument. At a point whose parameters make the sigmoid gentle, that is 0.</summary>
    public static Sym[] Arguments(ModelDynamics dynamics)
    {
        var model = dynamics.Model;
        Sym[] formulas = [.. model.Rates, .. dynamics.Study.ReportedExpressions.Select(name => model.Find(name)!)];
        var walk = formulas.Length == model.Rates.Length ? model.RateNodes() : new Walk(formulas);
        var depends = walk.Dependents([.. model.States, model.Time]);
        bool Moves(Sym node) => depends[walk.PlaceOf(node)];
        List<Sym> operations = [.. Enumerable.Range(0, walk.Count).Where(at => depends[at]).Select(at => walk[at])];
        var divisors = operations.FindAll(node => node.Op is Op.Divide or Op.Pow)
            .ConvertAll(node => node.Operands[node.Op == Op.Divide ? 1 : 0]);
        var sums = Graph.Order(divisors).FindAll(node => node.Op == Op.Add && Moves(node));
        var saturated = operations.FindAll(node => node.Op is Op.Exp or Op.Tanh or Op.Atan)
            .ConvertAll(node => node.Operands[0]);

        Sym[] candidates = [.. sums, .. saturated];
        var degrees = Graph.Rewrite(candidates, (node, below) => Moves(node) ? Degree(node, below) : 0);
        var order = Graph.Order(degrees);
        var bounds = Interval.Evaluate(order, dynamics.Probe.Bounds(order, dynamics.IsSpecies));
        List<Sym> arguments = [];
        for (var i = 0; i < candidates.Length; i++)
        {
            if (bounds[degrees[i]].High > GentleDegree)
            {
                var terms = candidates[i].Operands;
                var logarithm = Log(Abs(i < sums.Count ? terms[0] / terms[1] : candidates[i]));
                arguments.Add(
                    Select(degrees[i] > GentleDegree, Clamp(logarithm, -FurthestArgument, FurthestArgument), 0));
            }
        }

        return [.. arguments];
    }

    /// <summary>The highest power of the states and time in a formula, from those in its operands.</summary>
    private static Sym Degree(Sym node, Sym[] below) => node.Op switch
    {
        Op.Variable => 1,
        Op.Multiply => below[0] + below[1],
        Op.Pow => below[0] * Abs(node.Operands[1]),
        Op.Sqrt => 0.5 * below[0],
        Op.Add or Op.Subtract or Op.Divide or Op.Negate or Op.Abs or Op.Min or Op.Max or Op.Select =>
            below.Aggregate(Max),
        _ => 0,
    };
}
