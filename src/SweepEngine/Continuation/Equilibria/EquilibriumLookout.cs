using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Equilibria;

/// <summary>Watches a branch of equilibria over one range.</summary>
internal sealed class EquilibriumLookout : Lookout
{
    public override IEnumerable<Waypoint> Bifurcations(Stride stride, List<Waypoint> points)
    {
        var found = StabilityChanges.Along(stride, points, Bifurcation.Fold);

        // On the branch that turns at a pitchfork, an eigenvalue only touches 0.
        if (!found.Exists(point => point.Kind is Bifurcation.Fold or Bifurcation.Pitchfork) && !stride.IsCorner
            && stride.Turns(0).ToArray() is [var turn] && stride.At(turn) is { Modes: { } modes } top
            && Slowest(modes) < 0.01 * Math.Max(Slowest(stride.From.Modes!), Slowest(stride.To.Modes!)))
        {
            found.Add((top with { Tangent = stride.Direction(turn) }).As(Bifurcation.Pitchfork));
        }

        return found.Select(point => point.Kind == Bifurcation.Pitchfork ? BranchPoint.Polished(point) : point);
    }

    public override void Pass(Waypoint point)
    {
        if (point.Kind == Bifurcation.Hopf)
        {
            var frequency = 2 * Math.PI / point.Solution.Period;
            point.Solution.Criticality = NormalForms.CriticalityOf(new NormalForms(point).Lyapunov(frequency));
        }
    }

    private static double Slowest(Modes modes) =>
        modes.Inner.Select(value => (value - modes.Rest).Magnitude).DefaultIfEmpty(double.NaN).Min();
}
