using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>Smooth functions of a solution that are 0 at one kind of bifurcation. An instance never changes.</summary>
internal abstract class Condition
{
    public abstract double[]? Values(Curve curve, double[] unknowns);

    /// <summary>The condition as written near a solution that meets it.</summary>
    public virtual Condition Around(Curve curve, double[] unknowns, double[] tangent) => this;
}

/// <summary>
/// The solutions of another curve, of equilibria or cycles, that meet a condition. Newton's method moves among those
/// solutions, so the condition's slope is needed in only a few directions, and differences give it.
/// </summary>
/// <param name="inner">The solutions.</param>
/// <param name="condition">What they must meet.</param>
/// <param name="across">For each of its values, a direction among the solutions that leads off this curve.</param>
internal sealed class CriticalCurve(Curve inner, Condition condition, double[][] across) : Curve(inner.Face, inner.Weights)
{
    private const double Difference = 1e-5;

    private readonly double[][] acrossRows = Array.ConvertAll(across, inner.Row);

    public Condition Condition => condition;

    public override double Tolerance => 10 * inner.Tolerance;

    public override Curve Plain => inner;

    public override Ending Obstacle => inner.Obstacle;

    public override double[][]? Solve(double[] guess, double[][] rows, bool needsDirections)
    {
        if (inner.Solve(guess, [.. rows, .. acrossRows], true) is not { } steps
            || guess.Plus(steps[0]) is var moved && condition.Values(inner, moved) is not { } values)
        {
            return null;
        }

        var (count, wanted) = (across.Length, needsDirections ? rows.Length : 0);
        var system = new LinearSystem(count, 1 + wanted);
        for (var column = 0; column <= count + wanted; column++)
        {
            var slopes = column == count
                ? values
                : Slopes(moved, steps[column < count ? 1 + rows.Length + column : column - count], values);
            for (var i = 0; i < count; i++)
            {
                system[i, column] = slopes?[i] ?? double.NaN;
            }
        }

        system.Solve();
        for (var side = 0; side <= wanted; side++)
        {
            for (var i = 0; i < count; i++)
            {
                steps[side] = steps[side].Plus(steps[1 + rows.Length + i], -system[i, count + side]);
            }
        }

        return steps[..(1 + wanted)];
    }

    public override Curve Around(double[][] vectors)
    {
        var fresh = inner.Solve(vectors[0], [Row(vectors[1]), .. acrossRows], true)?[2..] ?? across;
        double[][] all = [.. vectors, .. fresh];
        var curve = inner.Around(all);
        all.AsSpan(0, vectors.Length).CopyTo(vectors);
        return new CriticalCurve(curve, condition.Around(curve, all[0], all[1]), all[vectors.Length..]);
    }

    public override Curve Within(Slice plane) => inner.Within(plane);

    public override Modes? ModesAt(double[] unknowns) => inner.ModesAt(unknowns);

    public override Solution Describe(double[] unknowns) => inner.Describe(unknowns);

    public override bool Allows(double[] from, double[] to) => inner.Allows(from, to);

    public override double Size(double[] move) => inner.Size(move);

    /// <summary>At the end of a range the equations may have values on one side only.</summary>
    private double[]? Slopes(double[] at, double[] direction, double[] values)
    {
        double[]? Over(double step) => condition.Values(inner, at.Plus(direction, step))?.Plus(values, -1).Times(1 / step);
        return Over(Difference / Length(direction)) is { } slopes && double.IsFinite(slopes.Largest())
            ? slopes
            : Over(-Difference / Length(direction));
    }
}
