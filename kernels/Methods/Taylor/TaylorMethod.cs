using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Calls;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Methods.Taylor;

/// <summary>
/// Follows the solution's own Taylor series, as far as its last two coefficients allow. No series can see a steep
/// switch ahead of it, so the rates are also evaluated where the step ends. Their difference from the series' slope is
/// the error estimate, and gives one more term of the series.
/// </summary>
/// <param name="order">That of a whole step. The recurrences stop one short of it.</param>
internal sealed class TaylorMethod(int order) : ISelfPacedStepper
{
    /// <summary>
    /// Each term is expected to be this many times the next, and the step's last to equal the tolerance. At this value
    /// the errors of food chains and of Lorenz's model are about those of DOP853 at the same tolerance.
    /// </summary>
    private const double TermRatio = 4;

    /// <summary>
    /// How many times the tolerance the last term may turn out to be. What is left out is far smaller.
    /// </summary>
    private const double Leeway = 8;

    /// <summary>
    /// A step is at least 2 to this power times the size that it was expanded for. Terms that ask for a still shorter
    /// one may have overflowed, so that step is rejected, and they are found anew.
    /// </summary>
    private const double LeastLogReach = -8;

    // A step's cost grows as the square of the order, and its length as the order's root of the tolerance. The cheapest
    // order therefore grows in proportion to -ln(rtol).
    private const double BaseOrder = 1.7;
    private const double OrdersPerLogTolerance = 0.45;
    private const int LowestOrder = 6;

    public string Name => "taylor";

    public int ErrorOrder => order;

    public bool GivesEndSlope => false;

    /// <summary>A straight line through the limits of orders 4 to 20.</summary>
    public double StabilityLimit => 1.33 + 0.375 * order;

    private int Degree => order - 1;

    /// <summary>The method of the order that is cheapest at a tolerance.</summary>
    public static TaylorMethod For(double rtol)
    {
        var cheapest = (int)Math.Round(BaseOrder - OrdersPerLogTolerance * Math.Log(rtol));
        return new TaylorMethod(Math.Max(cheapest, LowestOrder));
    }

    public TrialStep Step(StepProblem problem) => Finish(problem, SeriesOf(problem).Coefficients, Sym.One);

    public (Sym Length, Sym[] Slope, Func<StepProblem, TrialStep> StepOf) Expand(StepProblem problem, Sym[] weights)
    {
        var (coefficients, slope) = SeriesOf(problem);

        // Logarithms are to base 2 and need little accuracy: that of a square is taken as its exponent plus a half.
        Sym LogNorm(int power) => 0.5 * Exponent(SquaredNorm(coefficients, power, weights)) + 0.25;
        Sym LogReach(int power) => ((order - power) * Math.Log2(TermRatio) - LogNorm(power)) * (1.0 / power);

        // Two coefficients decide, since every other one may vanish, as a sine's do.
        var reach = RoughExp2(Max(Min(LogReach(Degree), LogReach(Degree - 1)), LeastLogReach));
        var inverseSize = 1 / problem.Size;
        return (problem.Size * reach, slope, step => Finish(step, coefficients, step.Size * inverseSize));
    }

    private static Sym SquaredNorm(Sym[][] coefficients, int power, Sym[] weights) =>
        TrialStep.SquaredNorm(coefficients.Select(series => series[power]), weights);

    /// <summary>The coefficients have time in units of the problem's size, so that they do not overflow.</summary>
    private (Sym[][] Coefficients, Sym[] Slope) SeriesOf(StepProblem problem)
    {
        var size = problem.Start.Length;
        var variables = Each(size + 1, _ => Sym.Variable("at"));
        var walk = new Walk([.. variables, .. problem.Rates(variables[size], variables[..size])]);
        if (SymArray.HasCalls(walk))
        {
            walk = new Walk(Procedure.Inline(Array.ConvertAll(walk.Roots, root => walk[root])));
        }

        var series = new Series[walk.Count];
        var recurrences = new Recurrences();
        for (var place = 0; place <= size; place++)
        {
            series[place] = new Series(place < size ? problem.Start[place] : problem.Time, Sym.One, new Tail());
        }

        for (var place = size + 1; place < series.Length; place++)
        {
            var operands = Array.ConvertAll(walk.OperandsOf(place).ToArray(), operand => series[operand]);
            series[place] = recurrences.Of(walk[place], operands);
        }

        // Since y' = f, k times the coefficient of order k of a state is the coefficient of order k - 1 of its rate.
        for (var power = 1; power <= Degree; power++)
        {
            for (var i = 0; i < size; i++)
            {
                series[i].Tail!.AddWeighted(problem.Size * series[walk.Roots[size + 1 + i]][power - 1]);
            }

            series[size].Tail!.Add(power == 1 ? problem.Size : Sym.Zero);
            if (power < Degree)
            {
                recurrences.Extend(power);
            }
        }

        var slope = Each(size, i => series[walk.Roots[size + 1 + i]].Value);
        return (Each(size, i => Each(Degree + 1, power => series[i][power])), slope);
    }

    /// <param name="problem">The step.</param>
    /// <param name="coefficients">The series.</param>
    /// <param name="reach">The step's length in the series' units.</param>
    private TrialStep Finish(StepProblem problem, Sym[][] coefficients, Sym reach)
    {
        var start = problem.Start;
        var h = problem.Size;
        var size = start.Length;
        var change = new Sym[size];
        var endSlopeTimesStep = new Sym[size];
        for (var i = 0; i < size; i++)
        {
            // Horner's rule for the mean slope over the step, and for its derivative.
            var mean = coefficients[i][Degree];
            var derivative = Sym.Zero;
            for (var power = Degree - 1; power >= 1; power--)
            {
                derivative = MultiplyAdd(derivative, reach, mean);
                mean = MultiplyAdd(mean, reach, coefficients[i][power]);
            }

            change[i] = reach * mean;
            endSlopeTimesStep[i] = reach * MultiplyAdd(derivative, reach, mean);
        }

        // The defect, which is the true slope at the series' end minus the series' own, gives the last term.
        var seriesEnd = Each(size, i => start[i] + change[i]);
        var middle = Each(size, i => Polynomial(0.5 * reach, coefficients[i]));
        var endSlope = problem.Rates(problem.Time + h, seriesEnd);
        var last = Each(size, i => (h * endSlope[i] - endSlopeTimesStep[i]) * (1.0 / order));
        var whole = Each(size, i => change[i] + last[i]);
        var powers = new List<Sym> { Sym.One, reach };
        while (powers.Count <= Degree)
        {
            powers.Add(powers[powers.Count / 2] * powers[(powers.Count + 1) / 2]);
        }

        Interpolant Cubic(int i) => Interpolant.Hermite(start[i], whole[i], h * problem.Slope[i], h * endSlope[i]);
        Interpolant OverStep(int i) => new([.. coefficients[i].Select((term, k) => term * powers[k]), last[i]]);
        return new TrialStep
        {
            End = Each(size, i => start[i] + whole[i]),
            EndSlope = endSlope,
            Change = whole,
            Quadrature = TrialStep.Simpson(start, middle, seriesEnd),
            Interpolants = Each(size, OverStep),
            CoarseInterpolants = Each(size, Cubic),
            Error = last,
            Waypoints = (middle, seriesEnd),
            SquaredError = weights => TrialStep.SquaredNorm(last, weights) * (1 / (Leeway * Leeway)),

            // In a pure decay, each term is the one before times the rate and the step, divided by its order.
            SquaredStiffness = weights => Degree * Degree * reach * reach
                * SquaredNorm(coefficients, Degree, weights) / SquaredNorm(coefficients, Degree - 1, weights),
        };
    }
}
