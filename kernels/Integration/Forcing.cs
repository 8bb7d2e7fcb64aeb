using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// The parts of a model that depend on time alone. An error estimate cannot see a pulse that falls between its stages,
/// so steps are made to end where such a part switches, and kept short against its waves.
/// </summary>
internal sealed class Forcing : ILoopPart
{
    private readonly IntegrationLoop loop;
    private readonly Sym time;
    private readonly Sym reach = double.PositiveInfinity;

    public Forcing(IntegrationLoop loop)
    {
        var system = loop.Chart.System;
        (this.loop, time) = (loop, system.Time);
        foreach (var node in Terms([.. system.Rates, .. loop.Observed], system.States, time))
        {
            var distance = node.Op switch
            {
                Op.Less or Op.LessOrEqual or Op.Min or Op.Max => UntilZero(node.Operands[0] - node.Operands[1]),
                Op.Abs => UntilZero(node.Operands[0]),
                Op.Floor => UntilZero(node.Operands[0] - node - (Slope(node.Operands[0]) > 0).ToNumber()),
                Op.Sin or Op.Cos => 1 / Abs(Slope(node.Operands[0])),
                Op.Exp or Op.Tanh or Op.Atan or Op.Cosh => UntilJustPastZero(node.Operands[0]),
                Op.Pow => UntilJustPastZero(node.Operands[1] * Log(Abs(node.Operands[0]))),

                // A window such as 1 / (1 + x^8) is approached as its denominator falls.
                Op.Divide when IsAlgebraic(node.Operands[1]) => 2 * UntilZero(node.Operands[1]),
                _ => null,
            };
            reach = distance is null ? reach : Min(distance, reach);
            HasJumps |= node.Op is Op.Less or Op.LessOrEqual or Op.Floor;
        }
    }

    public bool HasJumps { get; }

    public Sym LongestStep
    {
        get
        {
            var margin = Margin(loop.Time);
            return reach.IsConstant ? reach : margin + Max(margin, Graph.Substitute([reach], [time], [loop.Time + margin])[0]);
        }
    }

    /// <summary>The nodes that vary with time and with no state.</summary>
    public static IEnumerable<Sym> Terms(Sym[] roots, Sym[] states, Sym time)
    {
        HashSet<Sym> timed = Graph.Dependents(roots, [time]), stateful = Graph.Dependents(roots, states);
        return Graph.Order(roots).Where(node => timed.Contains(node) && !stateful.Contains(node));
    }

    /// <summary>A time at the start of a step, moved past any jump there.</summary>
    public Sym JustAfter(Sym start) => HasJumps ? start + Margin(loop.Time) : start;

    /// <summary>A stage's time, kept off the ends of its step, where rounding could put it beyond a jump.</summary>
    public Sym Inside(Sym stageTime) =>
        HasJumps ? Max(Min(stageTime, loop.Time + loop.Size - Margin(loop.Time + loop.Size)), JustAfter(loop.Time)) : stageTime;

    private static Sym Margin(Sym time) => 1e-14 * time + 1e-100;

    private bool IsAlgebraic(Sym expression) =>
        Graph.Order([expression]) is var nodes && nodes.Contains(time) && !nodes.Exists(node => node.Op is Op.Exp or Op.Cosh);

    private Sym Slope(Sym expression) => Derivative.Of([expression], time)[0];

    /// <summary>Bells and sigmoids look flat until their argument nears 0, so that is approached along its tangent.</summary>
    private Sym UntilJustPastZero(Sym argument) => UntilZero(argument + Select(argument < 0, -1, 1));

    private Sym UntilZero(Sym expression)
    {
        var distance = -expression / Slope(expression);
        return Select(distance > 0, distance, double.PositiveInfinity);
    }
}
