using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Equilibria;

/// <summary>
/// Two branches of one face cross where the Jacobian is singular and the parameter does not unfold it either, as at a
/// pitchfork. Both values come from the Jacobian bordered by its null vectors nearby, which keeps them smooth.
/// </summary>
/// <param name="right">The null vector.</param>
/// <param name="left">That of the transpose.</param>
/// <param name="direction">A move of the shares that leads across the bifurcation.</param>
internal sealed class BranchPoint(double[] right, double[] left, double[] direction) : Condition
{
    /// <summary>The curve of branch points through a rough one, or that one point if there is one range.</summary>
    public static (CriticalCurve Curve, double[] Guess) Through(EquilibriumCurve branch, double[] unknowns, int along)
    {
        var (curve, guess) = branch.Unfolded(unknowns);
        var condition = At(curve, guess, Vectors.Unit(curve.Slice.Ranges.Length, along));
        return (new(curve, condition,
            [[.. condition.Right, .. new double[guess.Length - curve.Face.Size]], curve.ShareRow(along)]), guess);
    }

    /// <summary>
    /// Solves for a crossing that has been placed only roughly, since its branch's own equations are singular there.
    /// </summary>
    public static Waypoint Polished(Waypoint rough)
    {
        var (curve, guess) = Through((EquilibriumCurve)rough.Curve, rough.Unknowns, 0);
        var exact = curve.Correct(guess, [], withTangent: false);
        double[] unknowns = exact is null ? rough.Unknowns : [.. exact.Unknowns[..curve.Face.Size], exact.Share(0)];
        var point = new Waypoint(rough.Curve, unknowns, rough.Tangent) { Position = rough.Position };
        point = point.Modes is null ? rough : point;
        return point.As(new NormalForms(point).IsPitchfork() ? Bifurcation.Pitchfork : Bifurcation.Transcritical);
    }

    /// <summary>A solution of the other branch, just beside the crossing.</summary>
    public static Waypoint? Beside(Waypoint crossing)
    {
        var (curve, tangent) = (crossing.Curve, crossing.Tangent!);
        double[] aside = [.. new NormalForms(crossing).Right, 0];
        aside = aside.Times(1 / curve.Length(aside));

        // Seen from the branch that turns, the other one is the one that goes on along the range.
        var turns = Math.Abs(tangent[^1]) < 1e-3 * Curve.LongestShare * curve.Length(tangent);
        var row = turns ? curve.ShareRow(0) : curve.Row(aside);
        row[^1] -= turns ? 0 : row.Dot(tangent) / tangent[^1];
        var guess = crossing.Unknowns.Plus(turns ? row.Times(Curve.LongestShare) : aside, 0.03);
        return curve.Correct(guess, [row], withTangent: true, isRough: true);
    }

    private double[] Right => right;

    public override double[]? Values(Curve curve, double[] unknowns)
    {
        if (!((EquilibriumCurve)curve).Visit(unknowns))
        {
            return null;
        }

        var (face, size) = (curve.Face, curve.Face.Size);
        var system = new LinearSystem(size + 1, 1);
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                system[i, j] = face.Jacobian[j * size + i];
            }

            (system[i, size], system[size, i]) = (right[i], left[i]);
        }

        system[size, size + 1] = 1;
        system.Solve();
        var unfolding = face.Drift.Select((slope, i) => slope * direction[i / size] * system[i % size, size + 1]).Sum();
        return [system[size, size + 1], unfolding];
    }

    public override Condition Around(Curve curve, double[] unknowns, double[] tangent) =>
        At((EquilibriumCurve)curve, unknowns,
            new[] { tangent[^1], -tangent[^2] }.Times(1 / double.Hypot(tangent[^1], tangent[^2])));

    private static BranchPoint At(EquilibriumCurve curve, double[] unknowns, double[] direction)
    {
        curve.Visit(unknowns);
        var (jacobian, size) = (curve.Face.Jacobian, curve.Face.Size);
        return new(LinearSystem.NullVector(jacobian, size), LinearSystem.NullVector(jacobian, size, transposed: true), direction);
    }
}
