using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;

namespace SweepEngine.Continuation.Equilibria;

/// <summary>
/// The defining condition of a branch point, where two branches of one face cross: the Jacobian is singular, and the
/// derivative by the parameter lies in its range. Both values come from the Jacobian bordered by its null vectors
/// nearby, which keeps them smooth.
/// </summary>
internal sealed class BranchPointCondition : DefiningCondition
{
    private readonly double[] right;
    private readonly double[] left;

    /// <summary>A change of the parameters that leads across the bifurcation.</summary>
    private readonly double[] across;

    private BranchPointCondition(EquilibriumCurve curve, double[] unknowns, double[] across)
    {
        curve.Evaluate(unknowns);
        right = LinearSystem.NullVector(curve.Face.Jacobian, curve.Face.Size);
        left = LinearSystem.NullVector(curve.Face.Jacobian, curve.Face.Size, transposed: true);
        this.across = across;
    }

    /// <summary>The curve of branch points through a rough one, or that one point if there is one parameter.</summary>
    /// <param name="branch">The equilibria.</param>
    /// <param name="unknowns">The rough point.</param>
    /// <param name="along">The parameter along which it was met.</param>
    public static (AugmentedCurve Curve, double[] Guess) Through(EquilibriumCurve branch, double[] unknowns, int along)
    {
        var (curve, guess) = branch.Unfolded(unknowns);
        var condition = new BranchPointCondition(curve, guess, Vectors.Unit(curve.Slice.Ranges.Length, along));
        double[] alongNullVector = [.. condition.right, .. new double[guess.Length - curve.Face.Size]];
        return (new AugmentedCurve(curve, condition, [alongNullVector, curve.ParameterRow(along)]), guess);
    }

    public override double[]? Values(Curve curve, double[] unknowns)
    {
        if (!((EquilibriumCurve)curve).Evaluate(unknowns))
        {
            return null;
        }

        // [Jᵀ right; leftᵀ 0] [w; g] = [0; 1]. Then g is 0 just where J is singular, and w is its left null vector.
        var face = curve.Face;
        var size = face.Size;
        var system = new LinearSystem(size + 1, 1);
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
            {
                system[i, j] = face.Jacobian[j * size + i];
            }

            system[i, size] = right[i];
            system[size, i] = left[i];
        }

        system[size, size + 1] = 1;
        system.Solve();
        var solution = system.Solution(0);
        var outOfRange = 0.0;
        for (var i = 0; i < face.ParameterSlopes.Length; i++)
        {
            outOfRange += face.ParameterSlopes[i] * across[i / size] * solution[i % size];
        }

        return [solution[size], outOfRange];
    }

    public override DefiningCondition AdaptedTo(Curve curve, double[] unknowns, double[] tangent)
    {
        double[] normal = [tangent[^1], -tangent[^2]];
        var length = double.Hypot(tangent[^1], tangent[^2]);
        return new BranchPointCondition((EquilibriumCurve)curve, unknowns, normal.Times(1 / length));
    }
}
