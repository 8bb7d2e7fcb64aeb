using MathNet.Numerics.Distributions;
using SweepEngine.Input;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>
/// Models with as many states as each analysis takes. They are sparse, which keeps them cheap to compile.
/// </summary>
public class StateLimitTests
{
    /// <summary>
    /// A resource spreads along a row of patches, from a level of 1 at one end to 0 at the other, so at rest it falls
    /// in a straight line. The last state is a consumer in the first patch, which persists if its mortality m allows.
    /// </summary>
    [Theory]
    [InlineData("equilibrium", "eq", "eig_re")]
    [InlineData("attractor", "mean", "lyapunov")]
    public void ARowOfPatchesComesToRestWithItsSlowestMode(string analysis, string value, string decay)
    {
        const int Patches = Limits.StatesWithEigenvalues - 1;
        var patches = Enumerable.Range(1, Patches).ToList();
        static string Level(int i) => i switch { 0 => "1", > Patches => "0", _ => $"R{i}" };
        var equations = patches.Select(i => $"R{i}' = {Level(i - 1)} - 2*R{i} + {Level(i + 1)}");
        var starts = patches.Select(i => $"initial.R{i} = 0.5");
        var points = new Computed(Study(
            analysis,
            Typed([.. equations, "C' = C*(R1 - m - C)"]),
            [.. starts, "initial.C = 0.1", "parameters.m = [0.5, 1.5]"])).Points;

        static double AtRest(int patch) => 1 - patch / (Patches + 1.0);
        var slowestMode = -4 * Math.Pow(Math.Sin(Math.PI / (2 * (Patches + 1))), 2);
        Assert.Equal([true, false], points.Select(point => point.Text("present").EndsWith('C')));
        Assert.All(points, point =>
        {
            patches.ForEach(i => point.AssertClose($"R{i}_{value}", AtRest(i), 1e-10));
            point.AssertClose($"C_{value}", Math.Max(AtRest(1) - point["m"], 0), 1e-10);
            point.AssertClose(decay, slowestMode, 1e-9);
        });
    }

    /// <summary>
    /// A cohort that passes through stages at the rate 1 is spread over them as Poisson's distribution.
    /// </summary>
    [Fact]
    public void ACohortPassesThroughEveryStage()
    {
        const int End = 240;
        var stages = Enumerable.Range(0, 256).ToList();
        var model = Typed(stages.Select(k => k == 0 ? "N0' = -N0" : $"N{k}' = N{k - 1} - N{k}"));
        var starts = stages.Select(k => $"initial.N{k} = {(k == 0 ? 1 : 0)}");
        var point = new Computed(
            Study("trajectory", model, [.. starts, $"time.end = {End}", "solver.atol = 1e-13"])).Only;

        stages.ForEach(k => point.AssertClose($"N{k}_final", Poisson.PMF(End, k), 1e-7, 1e-11));
    }

    [Fact]
    public void AMapCarriesEachAgeClassRoundARing()
    {
        const int Ages = 256;
        var ages = Enumerable.Range(0, Ages).ToList();
        var model = Typed(ages.Select(k => $"N{k}(t+1) = N{(k + Ages - 1) % Ages}"));
        var starts = ages.Select(k => $"initial.N{k} = {k + 1}");
        var point = new Computed(Study("trajectory", model, [.. starts, $"time.end = {Ages + 3}"])).Only;

        ages.ForEach(k => point.AssertClose($"N{(k + 3) % Ages}_final", k + 1, 1e-14));
    }
}
