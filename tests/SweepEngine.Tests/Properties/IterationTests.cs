using SweepEngine.Tests.Analyses;
using static SweepEngine.Tests.Analyses.Models;

using Draw = System.Collections.Generic.Dictionary<string, double>;

namespace SweepEngine.Tests.Properties;

/// <summary>The attractor search against plain iteration, and symmetric starts against nudged ones.</summary>
public class IterationTests(ITestOutputHelper output)
{
    private const int Generations = 200_000;
    private const int LongestPeriod = 2048;

    /// <summary>Iteration fails to settle only just beside a doubling, so most draws must have a period.</summary>
    private const double LeastSettledShare = 0.8;

    /// <summary>Where the period doublings of each map accumulate.</summary>
    private const double LogisticLimit = 3.569945672, RickerLimit = 2.692368853;

    [Fact]
    public void TheLogisticMapHasThePeriodsOfIteration() =>
        HoldCascade("r*x*(1 - x)", LogisticLimit, (r, x) => r * x * (1 - x));

    [Fact]
    public void RickersMapHasThePeriodsOfIteration() =>
        HoldCascade("x*exp(r*(1 - x))", RickerLimit, (r, x) => x * Math.Exp(r * (1 - x)));

    [Fact]
    public void HenonsMapHasThePeriodsOfIteration() => Trials.Hold(output, 0.002, random =>
    {
        var draws = Draws(40, () => new() { ["a"] = 1.058049 - random.Decades(-4.5, -1) });
        var run = Trials.Run(
            "attractor", Typed("x(t+1) = 1 - a*x^2 + y", "y(t+1) = 0.3*x"), draws, "initial = { x = -0.1, y = 0 }");
        return ComparePeriods(
            run, draws.ConvertAll(draw => PeriodOf((-0.1, 0), s => (1 - draw["a"] * s.X * s.X + s.Y, 0.3 * s.X))));
    });

    /// <summary>Several attractors may lie beside the diagonal, so the answer must be that of some nudge.</summary>
    [Fact]
    public void TwoEqualPatchesEndAsNudgedOnesDo() => Trials.Hold(output, 0.02, random =>
    {
        var draws = Draws(24, () => new() { ["r"] = random.Between(2.2, 3.3), ["d"] = random.Between(0.02, 0.3) });
        var model = Typed(
            "f(n) = n*exp(r*(1 - n))", "x(t+1) = (1 - d)*f(x) + d*f(y)", "y(t+1) = (1 - d)*f(y) + d*f(x)");
        var run = Trials.Run("attractor", model, draws, "initial = { x = 0.3, y = 0.3 }");
        return run.Points.Zip(draws, (point, draw) =>
        {
            var (r, d) = (draw["r"], draw["d"]);
            (double, double) Next((double X, double Y) s)
            {
                var (x, y) = (s.X * Math.Exp(r * (1 - s.X)), s.Y * Math.Exp(r * (1 - s.Y)));
                return ((1 - d) * x + d * y, (1 - d) * y + d * x);
            }

            var periods = Enumerable.Range(1, 12).Select(k => PeriodOf((0.3, 0.3 + 1e-6 * k), Next));
            return periods.Contains(ReportedPeriod(point)) ? null : $"No nudge gives {point}";
        });
    });

    /// <summary>A Brusselator on two cells, whose uniform state is often unstable in Turing's way.</summary>
    [Fact]
    public void AUniformStartEndsAsANudgedOneDoes() => Trials.Hold(output, 0.01, random =>
    {
        var draws = Draws(16, () => new() { ["b"] = random.Between(3, 4.8), ["d"] = random.Decades(0.5, 2.5) });
        var model = Typed(
            "u' = 2 - (b + 1)*u + u^2*v + 0.3*(p - u)", "v' = b*u - u^2*v + d*(q - v)",
            "p' = 2 - (b + 1)*p + p^2*q + 0.3*(u - p)", "q' = b*p - p^2*q + d*(v - q)");
        List<ComputedRow> From(string p) =>
            Trials.Run("attractor", model, draws, $"initial = {{ u = 2.1, v = 2, p = {p}, q = 2 }}").Points;

        // The cells may change places.
        static double Peak(ComputedRow point) => Math.Max(point["u_max"], point["p_max"]);
        return From("2.1").Zip(From("2.1001"), (uniform, nudged) =>
        {
            var agrees = uniform["regime"] == nudged["regime"] && Math.Abs(Peak(uniform) - Peak(nudged)) < 1e-4;
            return agrees && uniform.Text("regime") != "undecided" ? null : $"{uniform} is not {nudged}";
        });
    });

    private static List<Draw> Draws(int count, Func<Draw> draw) => [.. Enumerable.Range(0, count).Select(_ => draw())];

    /// <summary>0 for irregular motion, and NaN for no verdict.</summary>
    private static double ReportedPeriod(ComputedRow point) => point.Text("regime") switch
    {
        "equilibrium" => 1,
        "cycle" => point["period"],
        "chaos" or "quasiperiodic" => 0,
        _ => double.NaN,
    };

    /// <summary>Where iteration has not settled, it has no period to compare with.</summary>
    private static IEnumerable<string?> ComparePeriods(Computed run, List<double> periods)
    {
        Assert.InRange(periods.Count(period => period > 0), LeastSettledShare * periods.Count, periods.Count);
        return run.Points.Zip(periods, (point, period) =>
            period == 0 || ReportedPeriod(point) == period ? null : $"The period is {period} in {point}");
    }

    /// <summary>The fewest generations after which a late stretch repeats throughout, or 0.</summary>
    private static double PeriodOf((double X, double Y) state, Func<(double X, double Y), (double, double)> next)
    {
        var late = new double[2 * LongestPeriod];
        for (var generation = -Generations; generation < late.Length; generation++)
        {
            state = next(state);
            late[Math.Max(generation, 0)] = state.X;
        }

        int Shortest(double gap) => Enumerable.Range(1, LongestPeriod).FirstOrDefault(lag =>
            Enumerable.Range(0, LongestPeriod).All(i => Math.Abs(late[i] - late[i + lag]) < gap));

        // An orbit that is still closing in from alternate sides seems to have twice its period.
        return Shortest(1e-11) == Shortest(1e-7) ? Shortest(1e-11) : 0;
    }

    private void HoldCascade(string formula, double limit, Func<double, double, double> next) =>
        Trials.Hold(output, 0.002, random =>
        {
            var draws = Draws(40, () => new()
            {
                ["r"] = limit - random.Decades(-5.5, -1),
                ["x"] = random.Between(0.1, 0.9),
            });
            var run = Trials.Run("attractor", Typed($"x(t+1) = {formula}"), draws);
            return ComparePeriods(
                run, draws.ConvertAll(draw => PeriodOf((draw["x"], 0), s => (next(draw["r"], s.X), 0))));
        });
}
