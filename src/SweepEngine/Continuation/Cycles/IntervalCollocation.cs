using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// The collocation equations of one interval, x_i = x_0 + h Σ a_ij f(x_j), linearised and solved for the stages in
/// terms of the start x_0 and the free parameters. This condensation of parameters leaves only the starts.
/// </summary>
internal sealed class IntervalCollocation
{
    private const int Stages = CollocationScheme.Stages;

    /// <summary>The work of an interval in microseconds, apart from the model: fixed, and for each n² and n³.</summary>
    private const double FixedCost = 1, SquareCost = 0.15, CubicCost = 0.02;

    /// <summary>
    /// The defect at an interval's end, times its duration, is about this many times the error inside it. The defect is
    /// a Legendre polynomial, which is largest at the ends, and the error is its integral.
    /// </summary>
    private const double DefectPerError = 30;

    private readonly LogVectorField field;
    private readonly LinearSystem system;
    private readonly int size;
    private readonly int parameters;

    /// <summary>1, or 0 if a forcing sets the period.</summary>
    private readonly int freePeriods;

    public IntervalCollocation(LogVectorField field)
    {
        var slice = field.Face.Slice;
        this.field = field;
        size = field.Size;
        parameters = slice.Ranges.Length;
        freePeriods = slice.IsForced ? 0 : 1;
        system = new LinearSystem(Stages * size, Terms);

        var modelCost = Stages * slice.Functions.Linearisation.OperationCount * WorkCounter.Operation;
        Cost = FixedCost + modelCost + size * size * (SquareCost + CubicCost * size);
    }

    /// <summary>The logarithm of the period, unless a forcing sets it, and the continuation parameters.</summary>
    public int FreeParameters => freePeriods + parameters;

    /// <summary>
    /// A correction is a sum of so many terms: one for each coordinate of the start, one for each free parameter, and
    /// a constant.
    /// </summary>
    public int Terms => size + FreeParameters + 1;

    /// <summary>The work of one interval, in microseconds.</summary>
    public double Cost { get; }

    /// <summary>Gives the terms of each stage's Newton correction. False outside the equations' domain.</summary>
    /// <param name="nodes">The interval's coordinates.</param>
    /// <param name="time">When it begins.</param>
    /// <param name="duration">How long it lasts.</param>
    /// <param name="logPeriodSlopes">For each parameter, the derivative of the logarithm of a forced period.</param>
    /// <param name="corrections">The result, with a row for each coordinate of each stage.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Condense(
        ReadOnlySpan<double> nodes, double time, double duration, double[] logPeriodSlopes, Span<double> corrections)
    {
        var n = size;
        var unknowns = Stages * n;
        var terms = Terms;
        var firstParameter = unknowns + n + freePeriods;
        var constant = unknowns + terms - 1;
        var scheme = CollocationScheme.Gauss;
        var rates = field.Rates;
        var jacobian = field.Jacobian;
        var parameterSlopes = field.ParameterSlopes;
        system.Clear();
        for (var stage = 0; stage < Stages; stage++)
        {
            var now = time + scheme.Nodes[stage + 1] * duration;
            for (var k = 0; k < parameters; k++)
            {
                field.Face.Slice.SetTimeSlope(k, now * logPeriodSlopes[k]);
            }

            if (!field.Evaluate(nodes.Slice((stage + 1) * n, n), now))
            {
                return false;
            }

            for (var equation = 0; equation < Stages; equation++)
            {
                var weight = duration * scheme.Coefficients[equation * Stages + stage];
                for (var i = 0; i < n; i++)
                {
                    var row = system.Row(equation * n + i);
                    for (var j = 0; j < n; j++)
                    {
                        row[stage * n + j] = -weight * jacobian[i * n + j];
                    }

                    for (var k = 0; k < parameters; k++)
                    {
                        var slope = parameterSlopes[k * n + i] + logPeriodSlopes[k] * rates[i];
                        row[firstParameter + k] += weight * slope;
                    }

                    row[constant] += weight * rates[i];
                }
            }
        }

        for (var at = 0; at < unknowns; at++)
        {
            // So far the constant is h Σ a f, which is also its own derivative by the logarithm of the period.
            var row = system.Row(at);
            row[unknowns + n] += freePeriods * row[constant];
            row[constant] += nodes[at % n] - nodes[n + at];
            row[unknowns + at % n] = 1;
            row[at] += 1;
        }

        system.Solve();
        for (var at = 0; at < unknowns; at++)
        {
            system.Row(at).Slice(unknowns, terms).CopyTo(corrections[(at * terms)..]);
        }

        return true;
    }

    /// <summary>
    /// Estimates the relative error inside an interval from the defect at one end, where the vector field has just been
    /// evaluated. A stiff coordinate is pulled back, so it errs less for the same defect.
    /// </summary>
    /// <param name="nodes">The interval's coordinates.</param>
    /// <param name="duration">How long it lasts.</param>
    /// <param name="slopeWeights">The nodes' weights in the polynomial's slope at that end.</param>
    /// <param name="sizes">What each coordinate's error is relative to.</param>
    public double Error(ReadOnlySpan<double> nodes, double duration, double[] slopeWeights, double[] sizes)
    {
        Span<double> slope = stackalloc double[size];
        CollocationScheme.Combine(slopeWeights, nodes, slope);
        var error = 0.0;
        for (var i = 0; i < size; i++)
        {
            var defect = Math.Abs(slope[i] - duration * field.Rates[i]);
            var damping = DefectPerError + duration * Math.Abs(field.Jacobian[i * size + i]);
            error = Math.Max(error, defect / (damping * sizes[i]));
        }

        return error;
    }
}
