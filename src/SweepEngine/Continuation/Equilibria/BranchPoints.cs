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

    /// <summary>The share of its terms to which ⟨p, ∂f/∂α⟩ cancels at a branch point that is roughly placed.</summary>
    private const double CancelledShare = 1e-4;

    /// <summary>
    /// Whether a point with an eigenvalue of 0 is a branch point, at which the parameter's effect ∂f/∂α has no part
    /// along the left null vector p. At a fold it has. A branch turns at a pitchfork too, so its shape cannot tell.
    /// </summary>
    public static bool IsAt(CurvePoint point, ContinuationStep step)
    {
        var curve = (EquilibriumCurve)point.Curve;
        var face = curve.Face;
        double[] SlopesAt(CurvePoint place) =>
            curve.Evaluate(place.Unknowns) ? face.ParameterSlopes[..face.Size] : new double[face.Size];

        // The terms may all vanish at the point, so the step's ends give their size too.
        var before = SlopesAt(step.From);
        var after = SlopesAt(step.To);
        var slopes = SlopesAt(point);
        var left = LinearSystem.NullVector(face.Jacobian, face.Size, transposed: true);
        var size = left.Select((weight, i) => Math.Abs(weight) * (Math.Abs(before[i]) + Math.Abs(after[i]))).Sum();
        return Math.Abs(left.Dot(slopes)) < CancelledShare * size;
    }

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
