using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Cycles;

/// <summary>Newton's equations for the stages of one interval, solved in terms of its start and the parameters.</summary>
internal sealed class Collocation
{
    private const int Stages = Scheme.Stages;

    private readonly LogField field;
    private readonly LinearSystem system;
    private readonly int size;
    private readonly int ranges;
    private readonly int freePeriods;

    public Collocation(LogField field)
    {
        (this.field, size, ranges) = (field, field.Size, field.Face.Slice.Ranges.Length);
        freePeriods = field.Face.Slice.IsForced ? 0 : 1;
        system = new LinearSystem(Stages * size, Columns);
        Cost = 1 + Stages * field.Face.Slice.Model.Slopes.Operations * 1e-3 + size * size * (0.15 + 0.02 * size);
    }

    /// <summary>The logarithm of the period, unless a forcing sets it, and the shares.</summary>
    public int Parameters => freePeriods + ranges;

    /// <summary>
    /// A move is a sum of these many terms: one for each coordinate of the start, one for each parameter, and a constant.
    /// </summary>
    public int Columns => size + Parameters + 1;

    /// <summary>The work of one interval, in microseconds.</summary>
    public double Cost { get; }

    /// <summary>Gives the terms of each stage's move, by rows. False outside the equations' domain.</summary>
    /// <param name="nodes">The interval's coordinates.</param>
    /// <param name="time">When it begins.</param>
    /// <param name="duration">How long it lasts.</param>
    /// <param name="stretch">For each range, the slope of the logarithm of a forced period.</param>
    /// <param name="moves">The result.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Linearise(ReadOnlySpan<double> nodes, double time, double duration, double[] stretch, Span<double> moves)
    {
        var (n, unknowns, columns, scheme) = (size, Stages * size, Columns, Scheme.Gauss);
        var (rates, jacobian, drift, integrals) = (field.Rates, field.Jacobian, field.Drift, scheme.Integrals);
        system.Clear();
        for (var stage = 0; stage < Stages; stage++)
        {
            var now = time + scheme.Nodes[stage + 1] * duration;
            for (var k = 0; k < ranges; k++)
            {
                field.Face.Slice.SetTimeSlope(k, now * stretch[k]);
            }

            if (!field.Evaluate(nodes.Slice((stage + 1) * n, n), now))
            {
                return false;
            }

            for (var other = 0; other < Stages; other++)
            {
                var weight = duration * integrals[other * Stages + stage];
                for (var i = 0; i < n; i++)
                {
                    var row = system.Row(other * n + i);
                    for (var j = 0; j < n; j++)
                    {
                        row[stage * n + j] = -weight * jacobian[i * n + j];
                    }

                    for (var k = 0; k < ranges; k++)
                    {
                        row[unknowns + n + freePeriods + k] += weight * (drift[k * n + i] + stretch[k] * rates[i]);
                    }

                    row[unknowns + columns - 1] += weight * rates[i];
                }
            }
        }

        for (var at = 0; at < unknowns; at++)
        {
            var row = system.Row(at);
            row[unknowns + n] += freePeriods * row[unknowns + columns - 1];
            row[unknowns + columns - 1] += nodes[at % n] - nodes[n + at];
            row[unknowns + at % n] = 1;
            row[at] += 1;
        }

        system.Solve();
        for (var at = 0; at < unknowns; at++)
        {
            system.Row(at).Slice(unknowns, columns).CopyTo(moves[(at * columns)..]);
        }

        return true;
    }

    /// <summary>
    /// How far the polynomial strays inside its interval, from how its slope misses the rates at one end, where the field
    /// has just been evaluated. A stiff coordinate is pulled back, and strays less for the same miss.
    /// </summary>
    public double Error(ReadOnlySpan<double> nodes, double duration, double[] slopeWeights, double[] sizes)
    {
        Span<double> slope = stackalloc double[size];
        Scheme.Combine(slopeWeights, nodes, slope);
        var error = 0.0;
        for (var i = 0; i < size; i++)
        {
            var pull = 30 + duration * Math.Abs(field.Jacobian[i * size + i]);
            error = Math.Max(error, Math.Abs(slope[i] - duration * field.Rates[i]) / (pull * sizes[i]));
        }

        return error;
    }
}
