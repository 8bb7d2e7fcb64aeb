using SweepEngine.Symbolic;

namespace SweepEngine.Equations.Singularities;

/// <summary>The values of some formulas as one node under them, the pivot, is moved and all else is held.</summary>
internal sealed class Transect
{
    /// <summary>Zeros of both signs are looked for within so many octaves on each side of 1.</summary>
    private const int MostOctaves = 24;

    /// <summary>Enough to take an octave down to its last digit.</summary>
    private const int Bisections = 54;

    /// <summary>A change of sign is a zero, and no pole or jump, if bisection leaves this share of the value.</summary>
    private const double Vanished = 1e-9;

    private readonly Walk walk;
    private readonly int pivot;
    private readonly int[] moving;
    private readonly double[] values;

    /// <param name="walk">The formulas.</param>
    /// <param name="pivot">The place of the node that moves.</param>
    /// <param name="held">A value for each place, from <see cref="Sample"/>.</param>
    public Transect(Walk walk, int pivot, double[] held)
    {
        this.walk = walk;
        this.pivot = pivot;
        var depends = walk.Dependents([walk[pivot]]);
        moving = [.. Enumerable.Range(pivot + 1, walk.Count - pivot - 1).Where(place => depends[place])];
        values = [.. held];
    }

    /// <summary>
    /// A value for each place, with the variables at no round values. What holds there is an identity. They lie
    /// between 0 and 1, where shares, roots and logarithms all have values.
    /// </summary>
    public static double[] Sample(Walk walk, Random random)
    {
        var values = new double[walk.Count];
        for (var place = 0; place < values.Length; place++)
        {
            values[place] = walk[place] switch
            {
                { Op: Op.Variable } => 0.2 + 0.7 * random.NextDouble(),
                { Operands: [] } constant => constant.Value,
                _ => Apply(walk, place, values),
            };
        }

        return values;
    }

    /// <summary>The value at each place, with the pivot at this one.</summary>
    public double[] At(double position)
    {
        MoveTo(position, lastPlace: walk.Count - 1);
        return [.. values];
    }

    /// <summary>The positions of the pivot at which the node at a place is 0.</summary>
    public IEnumerable<double> Zeros(int place)
    {
        if (MoveTo(0, place) == 0)
        {
            yield return 0;
        }

        for (var octave = -MostOctaves; octave < MostOctaves; octave++)
        {
            for (var sign = 1; sign >= -1; sign -= 2)
            {
                if (ZeroBetween(Math.ScaleB(sign, octave), Math.ScaleB(sign, octave + 1), place) is { } zero)
                {
                    yield return zero;
                }
            }
        }
    }

    private static double Apply(Walk walk, int place, double[] values)
    {
        var operands = walk.OperandsOf(place);
        var second = operands[Math.Min(1, operands.Length - 1)];
        return Arithmetic.Apply(walk[place].Op, values[operands[0]], values[second], values[operands[^1]]);
    }

    private double? ZeroBetween(double from, double to, int place)
    {
        var first = MoveTo(from, place);
        var last = MoveTo(to, place);
        if (first == 0 || !(first * last <= 0))
        {
            return null;
        }

        for (var bisection = 0; bisection < Bisections; bisection++)
        {
            var middle = (from + to) / 2;
            (from, to) = MoveTo(middle, place) * first > 0 ? (middle, to) : (from, middle);
        }

        return Math.Abs(MoveTo(to, place)) <= Vanished * Math.Max(Math.Abs(first), Math.Abs(last)) ? to : null;
    }

    /// <summary>Brings the values up to date as far as a place, and gives the one there.</summary>
    private double MoveTo(double position, int lastPlace)
    {
        values[pivot] = position;
        for (var i = 0; i < moving.Length && moving[i] <= lastPlace; i++)
        {
            values[moving[i]] = Apply(walk, moving[i], values);
        }

        return values[lastPlace];
    }
}
