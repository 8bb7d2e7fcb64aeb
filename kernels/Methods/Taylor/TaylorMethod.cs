using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Methods.Taylor;

/// <summary>
/// Follows the solution's own Taylor series, as far as its last two coefficients allow. No series can see a steep switch
/// ahead of it, so the rates are also evaluated where the step ends. Their difference from the series' slope is the
/// error estimate, and gives one more term of the series.
/// </summary>
/// <param name="order">That of a whole step. The recurrences stop one short of it.</param>
internal sealed class TaylorMethod(int order) : ISelfPacedStepper
{
    /// <summary>
    /// Each term is expected to be this many times the next, and the step's last to equal the tolerance. At this value the
    /// errors of food chains and of Lorenz's model are about those of DOP853 at the same tolerance.
    /// </summary>
    private const double Fall = 4;

    /// <summary>How many times the tolerance the last term may turn out to be. What is left out is far smaller.</summary>
    private const double Leeway = 8;

    /// <summary>Terms that ask for a still shorter step may have overflowed. It is rejected, and they are found anew.</summary>
    private const double LeastLogReach = -8;

    public string Name => "taylor";

    public int ErrorOrder => order;

    public bool GivesEndSlope => false;

    /// <summary>A straight line through the limits of orders 4 to 20.</summary>
    public double StabilityLimit => 1.33 + 0.375 * order;

    private int Degree => order - 1;

    /// <summary>A step's cost grows as the square of the order, and its length as the order's root of the tolerance.</summary>
    public static TaylorMethod For(double rtol) => new(Math.Max((int)Math.Round(1.7 - 0.45 * Math.Log(rtol)), 6));

    public TrialStep Step(StepProblem problem) => Finish(problem, Coefficients(problem), Sym.One);

    public (Sym Length, Func<StepProblem, TrialStep> StepOf) Expand(StepProblem problem, Sym[] weights)
    {
        var coefficients = Coefficients(problem);
        Sym LogNorm(int power) => 0.5 * Exponent(SquaredNorm(coefficients, power, weights)) + 0.25;
        Sym LogReach(int power) => ((order - power) * Math.Log2(Fall) - LogNorm(power)) * (1.0 / power);

        var reach = RoughExp2(Max(Min(LogReach(Degree), LogReach(Degree - 1)), LeastLogReach));
        var (length, perUnit) = (problem.Size * reach, 1 / problem.Size);
        return (length, step => Finish(step, coefficients, step.Size * perUnit));
    }

    private static Sym SquaredNorm(Sym[][] coefficients, int power, Sym[] weights) =>
        TrialStep.SquaredNorm(coefficients.Select(series => series[power]), weights);

    /// <summary>Of each component, with time in units of the problem's size, so that they do not overflow.</summary>
    private Sym[][] Coefficients(StepProblem problem)
    {
        var size = problem.Start.Length;
        var variables = Each(size + 1, _ => Sym.Variable("at"));
        var walk = new Walk([.. variables, .. problem.Rates(variables[size], variables[..size])]);
        var (series, recurrences) = (new Series[walk.Count], new Recurrences());
        for (var place = 0; place < series.Length; place++)
        {
            series[place] = place <= size
                ? new Series(place < size ? problem.Start[place] : problem.Time, Sym.One, new Tail())
                : recurrences.Of(walk[place], Array.ConvertAll(walk.OperandsOf(place).ToArray(), operand => series[operand]));
        }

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

        return Each(size, i => Each(Degree + 1, power => series[i][power]));
    }

    /// <param name="problem">The step.</param>
    /// <param name="coefficients">The series.</param>
    /// <param name="reach">The step's length in the series' units.</param>
    private TrialStep Finish(StepProblem problem, Sym[][] coefficients, Sym reach)
    {
        var (start, h, size) = (problem.Start, problem.Size, problem.Start.Length);
        Sym[] change = new Sym[size], endRise = new Sym[size];
        for (var i = 0; i < size; i++)
        {
            // Horner's rule for the mean slope over the step, and for its derivative.
            Sym mean = coefficients[i][Degree], bend = Sym.Zero;
            for (var power = Degree - 1; power >= 1; power--)
            {
                (mean, bend) = (MultiplyAdd(mean, reach, coefficients[i][power]), MultiplyAdd(bend, reach, mean));
            }

            (change[i], endRise[i]) = (reach * mean, reach * MultiplyAdd(bend, reach, mean));
        }

        Sym[] probe = Each(size, i => start[i] + change[i]), middle = Each(size, i => Polynomial(0.5 * reach, coefficients[i]));
        var endSlope = problem.Rates(problem.Time + h, probe);
        var last = Each(size, i => (h * endSlope[i] - endRise[i]) * (1.0 / order));
        var whole = Each(size, i => change[i] + last[i]);
        var powers = new List<Sym> { Sym.One, reach };
        while (powers.Count <= Degree)
        {
            powers.Add(powers[powers.Count / 2] * powers[(powers.Count + 1) / 2]);
        }

        return new TrialStep
        {
            End = Each(size, i => start[i] + whole[i]),
            EndSlope = endSlope,
            Change = whole,
            Quadrature = TrialStep.Simpson(start, middle, probe),
            Interpolants = Each(size, i => new Interpolant([.. coefficients[i].Select((term, k) => term * powers[k]), last[i]])),
            Sketches = Each(size, i => Interpolant.Hermite(start[i], whole[i], h * problem.Slope[i], h * endSlope[i])),
            Error = last,
            Waypoints = (middle, probe),
            SquaredError = weights => TrialStep.SquaredNorm(last, weights) * (1 / (Leeway * Leeway)),

            // The terms of a decay at one rate fall by that rate times the step, over their order.
            SquaredStiffness = weights => Degree * Degree * reach * reach
                * SquaredNorm(coefficients, Degree, weights) / SquaredNorm(coefficients, Degree - 1, weights),
        };
    }
}
