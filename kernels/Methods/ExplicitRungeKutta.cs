using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Kernels.Methods;

/// <summary>
/// An explicit Runge-Kutta method, given by its Butcher tableau. Slope 0 is the one at the start, and each stage adds
/// one more. The last stage is at the step's end, so its slope is the next step's first ("first same as last").
/// </summary>
internal sealed class ExplicitRungeKutta : IStepper
{
    /// <summary>
    /// Hairer's weight for the square of <see cref="CoarseError"/> in the combined estimate of DOP853.
    /// </summary>
    private const double CoarseErrorWeight = 0.01;

    /// <summary>Keeps that estimate from being 0 / 0 on a step without error.</summary>
    private const double SmallestSquaredError = 1e-300;

    /// <summary>
    /// A stage's time is the sum of its weights, rounded to these digits so that the last is exactly 1.
    /// </summary>
    private const int NodeDigits = 14;

    public required string Name { get; init; }

    public int ErrorOrder { get; init; }

    public bool GivesEndSlope => true;

    public required double StabilityLimit { get; init; }

    /// <summary>Each stage's weights on the slopes before it. The last stage is the step's end.</summary>
    public required double[][] Stages { get; init; }

    /// <summary>Stages after the end, which only the interpolant needs.</summary>
    public double[][] InterpolationStages { get; init; } = [];

    /// <summary>
    /// Weights for the terms that the interpolant (the dense output) has beyond the cubic Hermite one.
    /// </summary>
    public double[][] Interpolation { get; init; } = [];

    /// <summary>
    /// The difference between the weights of the method and those of its embedded one of lower order.
    /// </summary>
    public double[] Error { get; init; } = [];

    /// <summary>An estimate of lower order, by which <see cref="Error"/> is extrapolated to the method's own.</summary>
    public double[]? CoarseError { get; init; }

    public TrialStep Step(StepProblem problem)
    {
        var start = problem.Start;
        var h = problem.Size;
        var size = start.Length;
        List<Sym[]> slopes = [problem.Slope];
        List<Sym[]> states = [start];
        Sym[] Combine(double[] weights)
        {
            // One node for each weight serves all states.
            var sums = Each(size, _ => Sym.Zero);
            for (var stage = 0; stage < weights.Length; stage++)
            {
                Sym weight = weights[stage];
                for (var i = 0; i < size; i++)
                {
                    sums[i] += weight * slopes[stage][i];
                }
            }

            return sums;
        }

        foreach (var weights in Stages.Concat(InterpolationStages))
        {
            var direction = Combine(weights);
            states.Add(Each(size, i => start[i] + h * direction[i]));
            slopes.Add(problem.Rates(problem.Time + Node(weights) * h, states[^1]));
        }

        var end = Stages.Length;
        var meanSlope = Combine(Stages[^1]);
        Interpolant[] Interpolants(Sym[][] higherTerms) => Each(size, i =>
        {
            var hermiteTerms = HermiteTerms(meanSlope[i], slopes[0][i], slopes[end][i]);
            Sym[] terms = [.. hermiteTerms, .. higherTerms.Select(term => term[i])];
            return Interpolate(start[i], Array.ConvertAll(terms, term => h * term));
        });

        Sym SquaredError(Sym[] weights)
        {
            var fine = TrialStep.SquaredNorm(Combine(Error), weights);
            if (CoarseError is null)
            {
                return h * h * fine;
            }

            var coarse = TrialStep.SquaredNorm(Combine(CoarseError), weights);
            return h * h * (fine * (fine / (fine + CoarseErrorWeight * coarse + SmallestSquaredError)));
        }

        // The last two stages share a time, so their difference probes the Jacobian along its fastest direction.
        Sym[] LastDifference(List<Sym[]> stages) => Each(size, i => stages[end][i] - stages[end - 1][i]);
        Sym SquaredStiffness(Sym[] weights) => h * h * TrialStep.SquaredNorm(LastDifference(slopes), weights)
            / TrialStep.SquaredNorm(LastDifference(states), weights);

        var hermite = Interpolants([]);
        return new TrialStep
        {
            End = states[end],
            EndSlope = slopes[end],
            Quadrature = [.. Stages[^1].Select((weight, k) => (weight, k == 0 ? 0 : Node(Stages[k - 1]), states[k]))],
            Change = Each(size, i => h * meanSlope[i]),
            Interpolants = Interpolants(Array.ConvertAll(Interpolation, Combine)),
            CoarseInterpolants = hermite,
            Waypoints = (Array.ConvertAll(hermite, cubic => cubic.At(0.5)), states[end]),
            Error = Array.ConvertAll(Combine(Error), rate => h * rate),
            SquaredError = SquaredError,
            SquaredStiffness = SquaredStiffness,
        };
    }

    /// <summary>The share of the step at which a stage lies.</summary>
    private static double Node(double[] weights) => Math.Round(weights.Sum(), NodeDigits);

    private static Sym[] HermiteTerms(Sym mean, Sym first, Sym last) => [mean, first - mean, 2 * mean - first - last];

    /// <summary>start + s (term 0 + (1 - s) (term 1 + s (term 2 + ...))).</summary>
    private static Interpolant Interpolate(Sym start, Sym[] terms)
    {
        var nested = new Interpolant(terms[^1]);
        for (var i = terms.Length - 2; i >= 0; i--)
        {
            nested = i % 2 == 0 ? nested.TimesRestPlus(terms[i]) : nested.TimesSharePlus(terms[i]);
        }

        return nested.TimesSharePlus(start);
    }
}
