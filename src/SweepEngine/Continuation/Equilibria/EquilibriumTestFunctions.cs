using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Equilibria;

/// <summary>The test functions of a branch of equilibria in one parameter.</summary>
internal sealed class EquilibriumTestFunctions : TestFunctions
{
    /// <summary>An eigenvalue at a turning point is 0 if it is this fraction of its size at the step's ends.</summary>
    private const double TouchingFraction = 0.01;

    public override IEnumerable<CurvePoint> FindBifurcations(ContinuationStep step, List<CurvePoint> points)
    {
        var found = StabilityChanges.Along(step, points, Bifurcation.Fold);
        var explainsTurn = found.Exists(point => point.Kind is Bifurcation.Fold or Bifurcation.Pitchfork);
        if (!explainsTurn && TurningPitchfork(step) is { } pitchfork)
        {
            found.Add(pitchfork);
        }

        bool IsBranchPoint(CurvePoint point) =>
            point.Kind == Bifurcation.Pitchfork || (point.Kind == Bifurcation.Fold && BranchPoints.IsAt(point, step));

        return found.Select(point => IsBranchPoint(point) ? BranchPoints.Refine(point) : point);
    }

    public override void Annotate(CurvePoint point)
    {
        if (point.Kind == Bifurcation.Hopf)
        {
            var frequency = 2 * Math.PI / point.Solution.Period;
            var coefficient = new NormalForms(point).FirstLyapunovCoefficient(frequency);
            point.Solution.Criticality = NormalForms.CriticalityOf(coefficient);
        }
    }

    /// <summary>On the branch that turns at a pitchfork, an eigenvalue touches 0 and does not change sign.</summary>
    private static CurvePoint? TurningPitchfork(ContinuationStep step)
    {
        if (step.IsCorner
            || step.TurningPoints(0).ToArray() is not [var position]
            || step.At(position) is not { Spectrum: { } spectrum } turn)
        {
            return null;
        }

        var atEnds = Math.Max(step.From.Spectrum!.DistanceToSingular(), step.To.Spectrum!.DistanceToSingular());
        return spectrum.DistanceToSingular() < TouchingFraction * atEnds
            ? (turn with { Tangent = step.Direction(position) }).As(Bifurcation.Pitchfork)
            : null;
    }
}
