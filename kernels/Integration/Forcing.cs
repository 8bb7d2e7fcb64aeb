using SweepEngine.Kernels.Switching;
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

    /// <summary>Where single precision cannot tell the time finely enough for some feature.</summary>
    private readonly Cond isBlurred = false;

    public Forcing(IntegrationLoop loop, Sym[] observed, Clock? clock)
    {
        var system = loop.Transform.System;
        (this.loop, time) = (loop, system.Time);
        var isAdaptive = loop.Options.FixedStep is null;

        // A state with a constant rate is a clock too. Its jumps are located like those of any state.
        var moving = Graph.Dependents(system.Rates, [time, .. system.States]);
        int[] clocks =
            [.. Enumerable.Range(0, system.Size).Where(i => !system.Rates[i].IsZero && !moving.Contains(system.Rates[i]))];
        var readings = clocks.Select(i => IntegrationLoop.Held(loop.Start[i]) + system.Rates[i] * (time - loop.Time));
        var roots = Graph.Substitute([.. system.Rates, .. observed], clocks.Select(i => system.States[i]), readings);
        var onClocks = Graph.Dependents(roots, loop.Start);
        foreach (var node in Terms(roots, system.States, time)
            .Where(node => !onClocks.Contains(node) || !SwitchFinder.IsJump(node) || SwitchFinder.IsAtKnot(node)))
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

            // A clock is read in grains, and steps too short to change the reading would never grow.
            var ticks = clocks.Where(i => Graph.Uses([node], loop.Start[i])).Select(i => Tick(system.Rates[i]));
            reach = distance is null || !isAdaptive ? reach : Min(ticks.Aggregate(distance, Max), reach);
            BreaksSlope |= isAdaptive && SwitchFinder.IsJump(node);
            if (clock is not null && distance is not null && node.Op is not (Op.Min or Op.Max or Op.Abs))
            {
                var largest = Graph.Uses(clock.OnDials([node]), time)
                    ? time : MaxAbs(new Clock([node], system.States, time).Periods);
                isBlurred |= 10 * loop.Options.Rtol * distance < Precision.Single.Epsilon * largest;
            }
        }
    }

    public bool BreaksSlope { get; }

    /// <summary>A switch or event that is within this of the end of a run counts as being at its end.</summary>
    public Sym Slack => Margin(loop.Pass.Read(loop.Fields.Until));

    public Sym LongestStep
    {
        get
        {
            var margin = Margin(loop.Time);
            return reach.IsConstant
                ? reach : margin + Max(margin, loop.Transform.Exactly([reach], loop.Time + margin, loop.Start)[0]);
        }
    }

    /// <summary>The nodes that vary with time and with no state.</summary>
    public static IEnumerable<Sym> Terms(Sym[] roots, Sym[] states, Sym time)
    {
        HashSet<Sym> timed = Graph.Dependents(roots, [time]), stateful = Graph.Dependents(roots, states);
        return Graph.Order(roots).Where(node => timed.Contains(node) && !stateful.Contains(node));
    }

    /// <summary>A time at the start of a step, moved past any jump there.</summary>
    public Sym JustAfter(Sym start) => BreaksSlope ? start + Margin(start) : start;

    /// <summary>A stage's time, kept off the ends of its step, where rounding could put it beyond a jump.</summary>
    public Sym Inside(Sym stageTime) => loop.Transform.System.IsMap ? loop.Time
        : BreaksSlope ? Max(Min(stageTime, loop.Time + loop.Span - Margin(loop.Time + loop.Span)), JustAfter(loop.Time))
        : stageTime;

    public void Record(Cond good, Cond taken) =>
        loop.Stop(new Cond(loop.Transform.Exactly([isBlurred.Node], loop.Time, loop.Start)[0]), StopReason.Unresolved);

    private static Sym Margin(Sym time) => 1e-14 * time + 1e-100;

    private static Sym Tick(Sym rate) => Select(Equal(rate, 0), 0, 2 * IntegrationLoop.Grain / Abs(rate));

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
