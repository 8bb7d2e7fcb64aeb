using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Closes in on the next kink of a <c>min</c>, <c>max</c> or <c>abs</c> of the states, and crosses it with one short
/// step. The error control would find the kink too, but by rejecting steps, and would then have to regrow them. This
/// only shortens steps, so a kink that it misses costs time and no accuracy.
/// </summary>
internal sealed class KinkApproach(IntegrationLoop loop) : ILoopPart
{
    /// <summary>The share of the time to a kink that a step takes. That time is only right to first order.</summary>
    private const double Approach = 0.97;

    /// <summary>
    /// A kink is crossed, in twice the time to it, once that time is within a share of the proposed step. The error
    /// goes as the square of the time, so the share is this times the root of the tolerance.
    /// </summary>
    private const double Reach = 100;

    /// <summary>The most that this share is, since a longer crossing is rejected at any tolerance.</summary>
    private const double LongestReach = 0.1;

    /// <summary>In tolerances. Between branches that are this close, the solver's error decides.</summary>
    private const double Tie = 10;

    public Sym LongestStep
    {
        get
        {
            // The rates of a stiff orbit are too noisy to extrapolate, and an orbit may slide along a jump.
            var applies = loop.Options is { ApproachesKinks: true, FixedStep: null }
                && loop.Stepper is ExplicitRungeKutta
                && !Graph.Order(loop.Transform.System.Rates).Exists(SwitchFinder.IsJump);
            if (!applies || Kinks() is not [_, ..] kinks)
            {
                return double.PositiveInfinity;
            }

            var slope = loop.CarriedSlope is [] ? loop.SlopeFrom(loop.Time, loop.Start) : loop.CarriedSlope.Values();
            var eulerStep = Each(slope.Length, i => loop.Start[i] + loop.Proposal * slope[i]);
            var urgency = kinks.SelectMany(branches => Urgencies(branches, slope, eulerStep))
                .Aggregate(Sym.Zero, (most, one) => Max(one, most));
            var shareToKink = 1 / (urgency * loop.Proposal);

            // No step is made shorter than this share, so that rounding cannot keep an orbit in front of a kink.
            var least = Math.Sqrt(loop.Options.Rtol);
            var isInReach = shareToKink < Math.Min(Reach * least, LongestReach);
            var share = Max(shareToKink * Select(isInReach, 2, Approach), least);
            return loop.Proposal * IntegrationLoop.WithoutDerivative(share);
        }
    }

    /// <summary>The formulas of which a kink takes the least, or minus that. A nest of one kind is one.</summary>
    private static Sym[] Branches(Sym kink)
    {
        IEnumerable<Sym> Leaves(Sym node) => node.Op == kink.Op ? node.Operands.SelectMany(Leaves) : [node];
        return kink.Op switch
        {
            Op.Abs => [kink.Operands[0], -kink.Operands[0]],
            Op.Max => [.. Leaves(kink).Select(leaf => -leaf)],
            _ => [.. Leaves(kink)],
        };
    }

    private static bool MayCancel(Sym branch) => Graph.Order([branch]).Exists(node => node.Op == Op.Subtract);

    private Sym[][] Kinks()
    {
        var system = loop.Transform.System;
        var rates = Interner.Share(loop.Transform.OwnRates(system));
        var moving = Graph.Dependents(rates, system.States);
        var kinks = Graph.Order(rates).FindAll(node => SwitchFinder.IsKink(node) && moving.Contains(node));
        var nested = kinks.SelectMany(kink => kink.Operands.Where(operand => operand.Op == kink.Op));
        return [.. kinks.Except(nested).Select(Branches)];
    }

    /// <summary>For each branch, 1 over the time until it takes over, or at most 0 if it will not soon.</summary>
    private Sym[] Urgencies(Sym[] branches, Sym[] slope, Sym[] eulerStep)
    {
        var valuesAt = loop.Transform.Express(branches);
        var values = valuesAt(loop.Time, loop.Start);
        var rates = Derivative.Along(values, [loop.Time, .. loop.Start], [Sym.One, .. slope]);
        var least = values.Aggregate(Min);
        Sym InForce(Sym[] all) =>
            all.Zip(values).Aggregate(all[0], (other, one) => Select(Equal(one.Second, least), one.First, other));

        // A gap that only decays, as a dying species does, would seem to be about to close for ever.
        var ahead = valuesAt(loop.Time + loop.Proposal, eulerStep);
        var changes = InForce(ahead) > ahead.Aggregate(Min);

        var sizes = loop.Transform.Express(Magnitude.Of(Array.FindAll(branches, MayCancel)));
        var tie = Tie * loop.Options.Rtol * sizes(loop.Time, loop.Start).Aggregate(Abs(least), Max);
        var rateInForce = InForce(rates);
        return Each(values.Length, k =>
            Select(changes & values[k] - least > tie, (rateInForce - rates[k]) / (values[k] - least), 0));
    }
}
