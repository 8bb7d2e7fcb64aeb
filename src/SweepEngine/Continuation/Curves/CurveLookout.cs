using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Curves;

/// <summary>Watches a curve of bifurcations in two ranges for the points of codimension two on it, and for its ends.</summary>
/// <param name="kind">What happens along it.</param>
/// <param name="invaders">See <see cref="Solution.Invaders"/>.</param>
/// <param name="solutions">Knows how its equilibria or cycles can end.</param>
internal sealed class CurveLookout(Bifurcation kind, long invaders, Lookout solutions) : Lookout
{
    /// <summary>The first Lyapunov coefficient at the end of the last stride.</summary>
    private double lyapunov = double.NaN;
    private Criticality? criticality;
    private Waypoint? reversal;

    public override Stop? End(Stride stride)
    {
        if (stride.Curve is not CriticalCurve { Condition: ModeCondition { IsOfPair: true } pair }
            || pair.Turning(stride.To.Modes) > 0)
        {
            return solutions.End(stride);
        }

        var last = stride.Locate(stride.From, stride.To, point => pair.Turning(point.Modes)) ?? stride.From;
        return kind == Bifurcation.Hopf
            ? new(Ending.BogdanovTakens, last.As(Bifurcation.BogdanovTakens))
            : new(Ending.Resonance, last);
    }

    public override IEnumerable<Waypoint> Bifurcations(Stride stride, List<Waypoint> points)
    {
        var (from, to) = (points[0], points[^1]);
        var found = new List<Waypoint?>();
        if (kind == Bifurcation.Hopf)
        {
            found.Add(GeneralisedHopf(stride, from, to));
        }
        else if (kind is Bifurcation.Fold or Bifurcation.FoldOfCycles)
        {
            found.Add(Cusp(stride, from, to)?.As(Bifurcation.Cusp));
            var takens = from.Modes!.AreMultipliers
                ? null
                : Crossing(stride, from, to, point => ModeCondition.SecondZero(point.Modes));
            found.Add(takens?.As(Bifurcation.BogdanovTakens));
        }

        // Where another mode turns unstable the curve stops being a boundary of the map, so it gets a vertex there.
        double Bystander(Waypoint point) =>
            point.Modes?.Bystanders(kind, invaders) is var (inner, absent) ? Math.Max(-1e3, Math.Max(inner, absent)) : double.NaN;
        found.Add(found.Exists(point => point?.Kind == Bifurcation.BogdanovTakens) || to.Kind is not null
            ? null
            : Crossing(stride, from, to, Bystander));
        return found.OfType<Waypoint>();
    }

    public override void Pass(Waypoint point)
    {
        if (kind == Bifurcation.Hopf && double.IsNaN(lyapunov))
        {
            criticality = NormalForms.CriticalityOf(lyapunov = Lyapunov(point));
        }

        if (reversal is not null && point.Position >= reversal.Position)
        {
            (criticality, reversal) = (NormalForms.CriticalityOf(lyapunov), null);
        }

        if (point.Kind is null)
        {
            point.Label(kind, invaders);
            point.Solution.Criticality = criticality;
        }
    }

    private static Waypoint? Crossing(Stride stride, Waypoint from, Waypoint to, Func<Waypoint, double> function) =>
        function(from) * function(to) < 0 && Math.Abs(function(from) - function(to)) > 1000 * to.Modes!.Noise * to.Modes.Noise
            ? stride.Locate(from, to, function)
            : null;

    private static double Lyapunov(Waypoint point, double cancellation = 1e-10) =>
        point.Modes?.NeutralPair(double.NaN) is ( >= 0 and var i, var j)
            ? new NormalForms(point).Lyapunov(Math.Sqrt(point.Modes.Turning(i, j)), cancellation)
            : double.NaN;

    /// <summary>At a cusp the curve runs straight back in the plane of the ranges.</summary>
    private Waypoint? Cusp(Stride stride, Waypoint from, Waypoint to)
    {
        var heading = stride.Curve.Shares(from.Tangent!);
        double Ahead(Waypoint point) => stride.Curve.Shares(point.Tangent ?? stride.Direction(point.Position)).Dot(heading);
        if (Ahead(to) >= 0 || kind == Bifurcation.FoldOfCycles)
        {
            return Ahead(to) >= 0 ? null : stride.Locate(from, to, Ahead, withTangent: true);
        }

        var side = new NormalForms(from).Left;
        return stride.Locate(from, to, point => new NormalForms(point).Quadratic(side));
    }

    /// <summary>The coefficient also changes sign through a pole, where a third eigenvalue is 0.</summary>
    private Waypoint? GeneralisedHopf(Stride stride, Waypoint from, Waypoint to)
    {
        // At a Bogdanov-Takens point it is infinite.
        to = to.Kind is null ? to : stride.At(0.99 * to.Position);
        var before = lyapunov;
        lyapunov = Lyapunov(to);
        if (NormalForms.CriticalityOf(before) == NormalForms.CriticalityOf(lyapunov))
        {
            return null;
        }

        var root = before * lyapunov < 0 ? stride.Locate(from, to, point => Lyapunov(point, 0)) : null;
        reversal = root ?? stride.Locate(from, to, point => 1 / Lyapunov(point, 0)) ?? (before == 0 ? from : to);
        return root?.As(Bifurcation.GeneralisedHopf);
    }
}
