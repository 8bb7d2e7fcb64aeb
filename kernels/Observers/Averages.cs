using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>
/// Statistics for a stretch of very many turns, at a small share of the cost of <see cref="Statistics"/>. The integrals
/// come from the method's own stages. The extremes are those at the ends of steps, some of which fall close to any
/// peak. An <see cref="Envelope"/> has the states' extremes, so only those of observed expressions are kept here.
/// </summary>
internal sealed class Averages(IntegrationLoop loop, StatisticsFields fields) : IStepObserver
{
    /// <summary>The stages are too few, and their weights too uneven, to integrate across a jump.</summary>
    public static bool Suit(IEnumerable<Sym> observed) =>
        !Graph.Order(observed).Exists(node => node.IsCondition || node.Op == Op.Floor);

    public void Record(Cond good, Cond taken)
    {
        var pass = loop.Pass;
        var quantities = loop.Transform.Express([.. loop.Transform.System.States, .. loop.Observed]);
        Sym[] At(double share, Sym[] place) => quantities(loop.Inside(loop.Time + share * loop.Size), place);

        var nodes = loop.Trial.Quadrature ?? TrialStep.Simpson(loop.Start, loop.At(0.5), loop.Trial.End);
        var values = Array.ConvertAll(nodes, node => At(node.Share, node.Coordinates));
        foreach (var (i, integral) in pass.Keep(fields.Integral).Index())
        {
            var mean = Sum(nodes.Select((node, k) => node.Weight * values[k][i]));
            pass.Sums.AddWhen(integral, taken, loop.Size * mean);
        }

        var states = loop.Start.Length;
        var observed = At(1, loop.Trial.End)[states..];
        var lowest = pass.Keep(fields.Lowest[states..]);
        var highest = pass.Keep(fields.Highest[states..]);
        lowest.SetWhen(taken, Each(observed.Length, i => Min(observed[i], lowest[i])));
        highest.SetWhen(taken, Each(observed.Length, i => Max(observed[i], highest[i])));
    }
}
