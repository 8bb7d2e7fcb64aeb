using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Methods;

/// <summary>An explicit Runge-Kutta method, as data. Slope 0 is the one at the start; each stage adds one more.</summary>
internal sealed class ExplicitRungeKutta : IStepper
{
    public required string Name { get; init; }

    public int ErrorOrder { get; init; }

    public bool GivesEndSlope => true;

    public required double StabilityLimit { get; init; }

    /// <summary>Each stage's weights on the slopes before it. The last stage is the step's end.</summary>
    public required double[][] Stages { get; init; }

    /// <summary>Stages after the end, which only the interpolant needs.</summary>
    public double[][] InterpolationStages { get; init; } = [];

    /// <summary>Weights that give the terms that the interpolant has beyond the cubic Hermite one.</summary>
    public double[][] Interpolation { get; init; } = [];

    public double[] Error { get; init; } = [];

    /// <summary>An estimate of lower order, by which <see cref="Error"/> is extrapolated to the method's own.</summary>
    public double[]? CoarseError { get; init; }

    public TrialStep Step(StepProblem problem)
    {
        var (start, h, size) = (problem.Start, problem.Size, problem.Start.Length);
        List<Sym[]> slopes = [problem.Slope], states = [start];
        Sym[] Combine(double[] weights) => Each(size, i => Sum(weights.Select((weight, stage) => weight * slopes[stage][i])));

        foreach (var weights in Stages.Concat(InterpolationStages))
        {
            var direction = Combine(weights);
            states.Add(Each(size, i => start[i] + h * direction[i]));
            slopes.Add(problem.Rates(problem.Time + Math.Round(weights.Sum(), 14) * h, states[^1]));
        }

        var end = Stages.Length;
        var meanSlope = Combine(Stages[^1]);
        Interpolant[] Interpolants(Sym[][] higherTerms) => Each(size, i =>
        {
            Sym[] terms = [.. HermiteTerms(meanSlope[i], slopes[0][i], slopes[end][i]), .. higherTerms.Select(term => term[i])];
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
            return h * h * (fine * (fine / (fine + 0.01 * coarse + 1e-300)));
        }

        // The last two stages share a time, so their difference probes the Jacobian along its fastest direction.
        Sym[] LastDifference(List<Sym[]> stages) => Each(size, i => stages[end][i] - stages[end - 1][i]);
        Sym SquaredStiffness(Sym[] weights) => h * h * TrialStep.SquaredNorm(LastDifference(slopes), weights)
            / TrialStep.SquaredNorm(LastDifference(states), weights);

        var sketches = Interpolants([]);
        return new TrialStep
        {
            End = states[end],
            EndSlope = slopes[end],
            Quadrature =
                [.. Stages[^1].Select((weight, k) => (weight, k == 0 ? 0 : Math.Round(Stages[k - 1].Sum(), 14), states[k]))],
            Change = Each(size, i => h * meanSlope[i]),
            Interpolants = Interpolants(Array.ConvertAll(Interpolation, Combine)),
            Sketches = sketches,
            Waypoints = (Array.ConvertAll(sketches, sketch => sketch.At(0.5)), states[end]),
            Error = Array.ConvertAll(Combine(Error), rate => h * rate),
            SquaredError = SquaredError,
            SquaredStiffness = SquaredStiffness,
        };
    }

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
