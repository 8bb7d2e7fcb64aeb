using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Equilibria;

/// <summary>Locating, classifying and branch switching where two branches of equilibria of one face cross.</summary>
internal static class BranchPoints
{
    /// <summary>A branch whose parameter moves at less than this fraction of the full pace turns there.</summary>
    private const double TurningPace = 1e-3;

    /// <summary>
    /// The other branch is sought this far away, in steps: clear of the singular point, and still straight.
    /// </summary>
    private const double SwitchingDistance = 0.03;

    /// <summary>
    /// Solves for a branch point that has been placed only roughly, since the branch's own equations are singular
    /// there, and tells a pitchfork from a transcritical point.
    /// </summary>
    public static CurvePoint Refine(CurvePoint rough)
    {
        var (curve, guess) = BranchPointCondition.Through((EquilibriumCurve)rough.Curve, rough.Unknowns, along: 0);
        var exact = curve.Correct(guess, [], withTangent: false);
        var unknowns = exact is null ? rough.Unknowns : [.. exact.Unknowns[..curve.Face.Size], exact.Parameter(0)];
        var refined = new CurvePoint(rough.Curve, unknowns, rough.Tangent) { Position = rough.Position };
        var point = refined.Spectrum is null ? rough : refined;
        return point.As(new NormalForms(point).IsPitchfork() ? Bifurcation.Pitchfork : Bifurcation.Transcritical);
    }

    /// <summary>A solution of the other branch, just beside the branch point.</summary>
    public static CurvePoint? SwitchBranch(CurvePoint branchPoint)
    {
        var curve = branchPoint.Curve;
        var tangent = branchPoint.Tangent!;
        var nullVector = curve.Normalised([.. new NormalForms(branchPoint).RightNullVector, 0]);
        double[] row, direction;
        if (Math.Abs(tangent[^1]) < TurningPace * Curve.LongestParameterStep * curve.Length(tangent))
        {
            // This is the branch of a pitchfork that turns, so the other one goes on along the parameter.
            row = curve.ParameterRow(0);
            direction = row.Times(Curve.LongestParameterStep);
        }
        else
        {
            // The row is made blind to this branch's tangent, so that the corrector cannot return to this branch.
            row = curve.RowAlong(nullVector);
            row[^1] -= row.Dot(tangent) / tangent[^1];
            direction = nullVector;
        }

        return curve.CorrectDamped(branchPoint.Unknowns.Plus(direction, SwitchingDistance), row);
    }
}
