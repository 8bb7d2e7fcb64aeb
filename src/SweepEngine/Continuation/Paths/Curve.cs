using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>
/// Equations F(u) = 0 with more unknowns than conditions, scaled and discretised for the neighbourhood of one of their
/// solutions. The last unknowns are the parameters. An instance never changes, so a point can be taken up again later.
/// </summary>
/// <remarks>
/// The equations are made square by bordering them with <i>rows</i>: linear functions of the unknowns that Newton's
/// method must leave as they are. The row along the tangent is the pseudo-arclength condition.
/// </remarks>
internal abstract class Curve(Face face, double[] weights)
{
    /// <summary>The longest step, whose length is 1, changes a parameter by this much: 50 steps a range.</summary>
    public const double LongestParameterStep = 0.02;

    public Face Face => face;

    public ParameterSlice Slice => face.Slice;

    /// <summary>What each unknown's change is multiplied by to measure the length of a step.</summary>
    public double[] Weights => weights;

    /// <summary>After a Newton correction of this <see cref="CorrectionSize"/>, the error is negligible.</summary>
    public abstract double Tolerance { get; }

    /// <summary>The equations of its equilibria or cycles, without the condition of any bifurcation.</summary>
    public virtual Curve Unaugmented => this;

    /// <summary>Why it cannot be followed, once no step succeeds.</summary>
    public virtual Ending StallReason => Ending.Stalled;

    /// <summary>
    /// Solves the bordered linear system. The first result is Newton's correction. Then comes, for each row, the
    /// tangent that raises that row's value by 1 and keeps the others. Null outside the equations' domain.
    /// </summary>
    /// <param name="guess">The unknowns.</param>
    /// <param name="rows">One for each dimension of the set of solutions.</param>
    /// <param name="needsDirections">If not, the tangents may be left out.</param>
    public abstract double[][]? Solve(double[] guess, double[][] rows, bool needsDirections);

    /// <summary>The same curve, with its scales and mesh adapted to a solution.</summary>
    /// <param name="vectors">The solution, and then any directions. Each is replaced by its new form.</param>
    public abstract Curve AdaptedTo(double[][] vectors);

    /// <summary>The same equations with a second parameter.</summary>
    public abstract Curve Within(ParameterSlice plane);

    /// <summary>Null where the linearisation has no value, or the absent species do not stay absent.</summary>
    public abstract StabilitySpectrum? SpectrumAt(double[] unknowns);

    public abstract Solution Describe(double[] unknowns);

    /// <summary>Whether a step between two solutions is sound, as far as these equations can tell.</summary>
    public virtual bool AllowsStep(double[] from, double[] to) => true;

    /// <summary>The norm in which Newton's method must converge.</summary>
    public virtual double CorrectionSize(double[] correction) => Length(correction);

    public int ParameterIndex(int parameter) => weights.Length - Slice.Ranges.Length + parameter;

    public double[] Parameters(double[] unknowns) => unknowns[ParameterIndex(0)..];

    public double InnerProduct(double[] a, double[] b)
    {
        var sum = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            sum += a[i] * weights[i] * (b[i] * weights[i]);
        }

        return sum;
    }

    public double Length(double[] direction) => Math.Sqrt(InnerProduct(direction, direction));

    public double[] Normalised(double[] direction) => direction.Times(1 / Length(direction));

    /// <summary>The row that projects onto a direction, and whose value for that direction is 1.</summary>
    public double[] RowAlong(double[] direction)
    {
        var square = InnerProduct(direction, direction);
        var row = new double[weights.Length];
        for (var i = 0; i < row.Length; i++)
        {
            row[i] = direction[i] * weights[i] * weights[i] / square;
        }

        return row;
    }

    /// <summary>The row that holds a parameter.</summary>
    public double[] ParameterRow(int parameter) => Vectors.Unit(weights.Length, ParameterIndex(parameter));
}
