using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>
/// Equations with more unknowns than conditions, as they are written near one of their solutions. The last unknowns are
/// the shares of the ranges. An instance never changes, so a point can be taken up again later.
/// </summary>
internal abstract class Curve(Face face, double[] weights)
{
    /// <summary>The longest step, whose length is 1, covers this share of a range.</summary>
    public const double LongestShare = 0.02;

    public Face Face => face;

    public Slice Slice => face.Slice;

    /// <summary>What each unknown's change is multiplied by to measure the length of a step.</summary>
    public double[] Weights => weights;

    /// <summary>A Newton move of this <see cref="Size"/> leaves an error at the level of rounding.</summary>
    public abstract double Tolerance { get; }

    /// <summary>The equations of its solutions, without any condition on them.</summary>
    public virtual Curve Plain => this;

    /// <summary>Why it cannot be followed, once no step succeeds.</summary>
    public virtual Ending Obstacle => Ending.Stalled;

    /// <summary>
    /// Newton's move from a guess, which leaves each row's product with the unknowns as it is. Then, for each row, the
    /// direction along the solutions that raises its product by 1 and keeps the others. Null outside the equations' domain.
    /// </summary>
    /// <param name="guess">The unknowns.</param>
    /// <param name="rows">One for each dimension of the solutions.</param>
    /// <param name="needsDirections">If not, they may be left out.</param>
    public abstract double[][]? Solve(double[] guess, double[][] rows, bool needsDirections);

    /// <summary>
    /// The curve as written near a solution. That comes first, then any directions, and each is replaced by its new form.
    /// </summary>
    public abstract Curve Around(double[][] vectors);

    /// <summary>The same equations with a second range.</summary>
    public abstract Curve Within(Slice plane);

    public abstract Modes? ModesAt(double[] unknowns);

    public abstract Solution Describe(double[] unknowns);

    /// <summary>Whether a step between two solutions is sound, as far as these equations can tell.</summary>
    public virtual bool Allows(double[] from, double[] to) => true;

    /// <summary>How large a Newton move is.</summary>
    public virtual double Size(double[] move) => Length(move);

    public int ShareIndex(int range) => weights.Length - Slice.Ranges.Length + range;

    public double[] Shares(double[] unknowns) => unknowns[ShareIndex(0)..];

    public double Product(double[] a, double[] b)
    {
        var sum = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            sum += a[i] * weights[i] * (b[i] * weights[i]);
        }

        return sum;
    }

    public double Length(double[] direction) => Math.Sqrt(Product(direction, direction));

    /// <summary>The row whose product with a move is the multiple of a direction that the move holds.</summary>
    public double[] Row(double[] direction)
    {
        var (row, square) = (new double[weights.Length], Product(direction, direction));
        for (var i = 0; i < row.Length; i++)
        {
            row[i] = direction[i] * weights[i] * weights[i] / square;
        }

        return row;
    }

    public double[] ShareRow(int range) => Vectors.Unit(weights.Length, ShareIndex(range));

    /// <summary>The solution that Newton's method reaches from a guess while it keeps some products, if any.</summary>
    /// <param name="guess">The unknowns.</param>
    /// <param name="rows">As for <see cref="Solve"/>.</param>
    /// <param name="withTangent">Whether the first row's direction is wanted.</param>
    /// <param name="isRough">Whether the guess may be so poor that the first moves need not shrink.</param>
    public Waypoint? Correct(double[] guess, double[][] rows, bool withTangent, bool isRough = false)
    {
        var last = double.PositiveInfinity;
        for (var round = 0; round < (isRough ? 30 : 8); round++)
        {
            if (Solve(guess, rows, withTangent) is not { } step || Size(step[0]) is var size && !double.IsFinite(size))
            {
                return null;
            }

            guess = guess.Plus(step[0], isRough ? Math.Min(1, 1.5 / size) : 1);
            var hasStopped = size > 0.5 * last;
            if (size <= Tolerance || (hasStopped && size < 300 * Tolerance))
            {
                var length = withTangent ? Length(step[1]) : 1;
                return length is > 0 and < 1e50
                    ? new Waypoint(this, guess, withTangent ? step[1].Times(1 / length) : null) : null;
            }

            if (!isRough && (hasStopped || size > 2))
            {
                return null;
            }

            last = size;
        }

        return null;
    }
}
