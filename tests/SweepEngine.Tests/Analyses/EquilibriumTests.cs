using MathNet.Numerics.LinearAlgebra;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Equilibria that are known in closed form.</summary>
public class EquilibriumTests
{
    private static Computed Solve(string model, params string[] settings) => new(Study("equilibrium", model, settings));

    [Fact]
    public void TheEquilibriumIsFoundFromAnyStart()
    {
        var points = Solve(
            RosenzweigMacArthur, "parameters.K = [0.02, 0.1, 0.1238, 0.1239, 1, 100]",
            "initial.R = [10, 0, 1e-9, 0.05, 1e6]", "initial.C = [1e-6, 0, 1e-12, 0.1, 1e6]").Points;
        Assert.All(points, point =>
        {
            var capacity = point["K"];
            var prey = Math.Min(capacity, 1 / 35.0);
            point.AssertClose("R_eq", prey, 1e-12);
            point.AssertClose("C_eq", 0.1 * (1 - prey / capacity) * (1 + 15 * prey), 1e-12);
            point.AssertText("regime", capacity < 13 / 105.0 ? "stable" : "unstable");
        });
    }

    [Fact]
    public void ACentreIsNeutral()
    {
        var point = Solve(LotkaVolterra, "initial = { R = 50, C = 20 }").Only;
        point.AssertText("regime", "neutral");
        point.AssertClose("eig_im", Math.Sqrt(1.2), 1e-14);
        point.AssertClose("stable_count", 0, 0);
    }

    [Fact]
    public void ExactlyAtAThresholdTheInvaderIsAbsentAndTheRegimeNeutral()
    {
        var point = Solve(BuiltIn("activity-chain"), "parameters.K = 8").Only;
        point.AssertText("present", "R");
        point.AssertText("regime", "neutral");
    }

    [Fact]
    public void RoundValuesOnAThresholdGiveOneEquilibriumAndNoTraceOfASpecies()
    {
        var points = Solve(
            Typed("p' = 0.2*p*(1 - D - p) - 0.1*p", "q' = c*q*(1 - D - p - q) - 0.1*q - 0.2*p*q"),
            "initial = { p = 0.1, q = 0.1 }",
            "parameters = { D = { from = 0, to = 1, count = 21 }, c = { from = 0.1, to = 2, count = 20 } }").Points;
        Assert.All(points, point =>
        {
            var first = Math.Max(0.5 - point["D"], 0);
            var second = 1 - point["D"] - first - (0.1 + 0.2 * first) / point["c"];
            point.AssertClose("q_eq", second > 1e-13 ? second : 0, 1e-9);
            point.AssertClose("stable_count", point.Text("regime") == "stable" ? 1 : 0, 0);
        });
    }

    [Fact]
    public void AStateWhoseInflowIsSwitchedOffIsExactlyZero()
    {
        var points = Solve(Measles, "parameters.v = [0, 1]", "initial = { S = 1e4, E = 0, I = 1 }").Points;
        points[1].AssertText("present", "none");
    }

    [Fact]
    public void StatesThatChangeSignAreNotConstrained()
    {
        var run = Solve(Lorenz, "parameters.rho = [0.5, 10, 28]", "initial = { x = [-3, 3], y = 0, z = 1 }");
        foreach (var point in run.Points)
        {
            var rise = Math.Max(point["rho"] - 1, 0);
            point.AssertClose("x_eq", Math.Sign(point["x"]) * Math.Sqrt(8 / 3.0 * rise), 1e-12);
            point.AssertText("regime", point["rho"] < 24.74 ? "stable" : "unstable");
            point.AssertClose("stable_count", point["rho"] switch { 0.5 => 1, 10 => 2, _ => 0 }, 0);
        }
    }

    [Fact]
    public void OfTwoStableStatesTheNearerIsReported()
    {
        var points = Solve(Typed("N' = N * (1 - N) * (N - 3) * (N - 40)"), "initial.N = [0.1, 2, 30, 1000]").Points;
        Assert.Equal([1, 1, 40, 40], points.Select(point => Math.Round(point["N_eq"], 10)));
        Assert.All(points, point => point.AssertClose("stable_count", 2, 0));
    }

    [Fact]
    public void BothBudwormLevelsAreFoundWhereverTheCubicHasThreeRoots()
    {
        var points = Solve(
            Typed("N' = r * N * (1 - N / K) - N^2 / (1 + N^2)"),
            "parameters.r = { from = 0.05, to = 0.7, count = 60 }",
            "parameters.K = { from = 2, to = 40, count = 60 }", "initial.N = [1e-3, 0.3, 3, 1e3]").Points;
        Assert.All(points, point =>
        {
            // The equilibria above 0 are the roots of N^3 + b N^2 + c N + d.
            var b = -point["K"];
            var c = 1 + point["K"] / point["r"];
            var d = -point["K"];
            var discriminant = 18 * b * c * d - 4 * b * b * b * d + b * b * c * c - 4 * c * c * c - 27 * d * d;
            point.AssertClose("stable_count", discriminant > 0 ? 2 : 1, 0);
        });
    }

    [Fact]
    public void APredatorThatMustBeCommonToHuntIsFoundThoughItCannotInvade()
    {
        // The prey is at m (1 + P) / P, and then P^2 - (1 - m) P + m = 0 in units of its capacity.
        var points = Solve(
            Typed("a = P / (1 + P)", "N' = N * (1 - N - P)", "P' = P * (a * N - m)"),
            "parameters.m = { from = 0.005, to = 0.2, count = 79 }",
            "initial = { N = [1e-3, 1, 1e3], P = [1e-6, 1e-2, 1, 1e3] }").Points;
        Assert.All(points, point =>
        {
            var discriminant = Math.Pow(1 - point["m"], 2) - 4 * point["m"];
            point.AssertClose("P_eq", discriminant > 0 ? (1 - point["m"] + Math.Sqrt(discriminant)) / 2 : 0, 1e-10);
        });
    }

    [Fact]
    public void FounderControlReportsAWinnerAndNotTheSaddle()
    {
        var model = Typed("A' = A * (1 - A - 2 * B)", "B' = B * (1 - B - 2 * A)");
        var point = Solve(model, "initial = { A = 0.2, B = 0.6 }").Only;
        point.AssertText("present", "B");
        point.AssertClose("stable_count", 2, 0);
    }

    [Fact]
    public void APointWithNoEquilibriumSaysSoAndItsNeighbourIsUnharmed()
    {
        var points = Solve(Typed("N' = N * (1 - N) - H"), "parameters.H = [0.16, 0.3]", "initial.N = 1").Points;
        points[0].AssertClose("N_eq", 0.8, 1e-13);
        points[1].AssertText("status", "no-convergence");
        Assert.All(points[1].Values[2..], value => Assert.True(double.IsNaN(value)));
    }

    [Fact]
    public void AClosedCycleKeepsTheTotalOfItsStart()
    {
        foreach (var point in Solve(ClosedCycle, "initial = { N = [0.3, 2, 7], P = 0.1, Z = 0.1 }").Points)
        {
            // With N eliminated, the Jacobian is [[-0.2, -0.4], [Z, 0]].
            var grazers = (point["N"] - 0.1) / 2;
            point.AssertClose("Z_eq", grazers, 1e-12);
            point.AssertClose("eig_re", -0.1, 1e-10);
            point.AssertClose("eig_im", Math.Sqrt(0.4 * grazers - 0.01), 1e-10);
        }
    }

    [Fact]
    public void ATotalWhoseWeightsAreSweptIsRefused()
    {
        var model = Typed("growth = (N - 0.1) * P", "N' = -q * growth", "P' = growth");
        const string Initial = "initial = { N = 1, P = 0.2 }";
        Solve(model, "parameters.q = 0.5", Initial).Only.AssertClose("P_eq", 2, 1e-12);
        var error = Assert.Throws<InputException>(() => Solve(model, "parameters.q = [0.5, 1]", Initial));
        Assert.Contains("total of N, P", error.Message);
    }

    [Fact]
    public void ASteepSwitchWhoseExponentialOverflowsHasASlope()
    {
        var model = Typed("N' = N * (1 - N / 1000) - 5 * N / (1 + exp(10 * (N - 100)))");
        var point = Solve(model, "initial.N = 500").Only;
        point.AssertClose("N_eq", 1000, 1e-12);
        point.AssertClose("eig_re", -1, 1e-12);
    }

    [Fact]
    public void AChemostatHasAResourceThatIsNeverAbsent()
    {
        var model = Typed(
            "uptake = S / (0.5 + S)", "S' = D * (2 - S) - uptake * X", "X' = (uptake - D) * X", "total = S + X");
        var points = Solve(
            model, "observe = ['total']", "parameters.D = [0.5, 0.9]", "initial = { S = 0, X = 0.1 }").Points;
        Assert.Equal(["S+X", "S"], points.Select(point => point.Text("present")));
        points[0].AssertClose("S_eq", 0.5, 1e-13);
        Assert.All(points, point => point.AssertClose("total_eq", 2, 1e-13));
    }

    [Fact]
    public void RatesWithoutAPlainFactorOfTheirStateAreSolved()
    {
        var ivlev = Typed("eaten = 1 - exp(-2 * R)", "R' = R * (1 - R) - eaten * C", "C' = (eaten - 0.5) * C");
        Solve(ivlev, "initial = { R = 1, C = 1 }").Only.AssertClose("R_eq", Math.Log(2) / 2, 1e-13);
        Solve(Typed("N' = 0.3 * N * log(50 / N)"), "initial.N = 1").Only.AssertClose("N_eq", 50, 1e-13);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(14)]
    public void ManyCompetitorsReachTheOneUninvadableCommunity(int size)
    {
        // A positive definite competition matrix has exactly one, which coordinate descent finds.
        var random = new Random(size);
        var half = Matrix<double>.Build.Dense(size, size, (_, _) => random.NextDouble());
        var a = half.TransposeThisAndMultiply(half) / size + 0.05 * Matrix<double>.Build.DenseIdentity(size);
        double[] gains = [.. Enumerable.Range(0, size).Select(_ => random.NextDouble())];
        var species = Enumerable.Range(0, size).ToList();
        string Losses(int i) => string.Concat(species.Select(j => $" - {Computed.Number(a[i, j])} * N{j}"));
        var model = Typed(species.Select(i => $"N{i}' = N{i} * (1 + p * {Computed.Number(gains[i])}{Losses(i)})"));
        var starts = species.Select(i => $"initial.N{i} = 1");
        var points = Solve(model, [.. starts, "parameters.p = { from = -1, to = 3, count = 40 }"]).Points;
        foreach (var point in points)
        {
            var exact = Vector<double>.Build.Dense(size);
            for (var step = 0; step < 3000 * size; step++)
            {
                var i = step % size;
                exact[i] = Math.Max(0, exact[i] + (1 + point["p"] * gains[i] - a.Row(i) * exact) / a[i, i]);
            }

            species.ForEach(i => point.AssertClose($"N{i}_eq", exact[i], 1e-9));
            point.AssertClose("stable_count", 1, 0);
        }
    }

    [Fact]
    public void EveryAlternativeStateOfAWebOfStrongCompetitorsIsCounted()
    {
        const int Size = 9;
        var random = new Random(5);
        var a = Matrix<double>.Build.Dense(
            Size, Size, (i, j) => i == j ? 0 : Math.Round(0.3 + 0.7 * random.NextDouble(), 2));
        var species = Enumerable.Range(0, Size).ToList();
        string Rivals(int i) => string.Join(" + ", species.Select(j => $"{Computed.Number(a[i, j])} * N{j}"));
        var model = Typed(species.Select(i => $"N{i}' = N{i} * (1 - N{i} - s * ({Rivals(i)}))"));
        var starts = species.Select(i => $"initial.N{i} = 0.1");
        var points = Solve(model, [.. starts, "parameters.s = [0.83, 1.71, 2.19, 2.57, 2.93]"]).Points;
        foreach (var point in points)
        {
            var whole = Matrix<double>.Build.DenseIdentity(Size) + point["s"] * a;
            var stableFaces = Enumerable.Range(1, (1 << Size) - 1).Count(face => IsStable(whole, face));
            point.AssertClose("stable_count", stableFaces, 0);
        }

        Assert.Contains(points, point => point["stable_count"] > 1);

        static bool IsStable(Matrix<double> whole, int face)
        {
            bool Has(int i) => (face >> i & 1) != 0;
            var onFace = whole.MapIndexed((i, j, entry) => Has(i) ? entry : i == j ? 1 : 0, Zeros.Include);
            var x = onFace.Solve(Vector<double>.Build.Dense(Size, i => Has(i) ? 1 : 0));
            var growth = Matrix<double>.Build.DenseOfDiagonalVector(1 - whole * x);
            var jacobian = growth - whole.MapIndexed((i, _, entry) => x[i] * entry);
            return x.All(density => density > -1e-12) && jacobian.Evd().EigenValues.All(value => value.Real < 0);
        }
    }

    [Fact]
    public void AFoodChainOfThirtyTwoLevelsIsAsLongAsItsResourceAllows()
    {
        const int Levels = 32;
        var levels = Enumerable.Range(0, Levels).ToList();
        static string Gain(int i) => i == 0 ? "K" : $"N{i - 1} - 0.01";
        static string Predator(int i) => i + 1 < Levels ? $"N{i + 1}" : "0";
        static double Interaction(int i, int j) => (j - i) switch { -1 => -1, 0 => 0.1, 1 => 1, _ => 0 };
        var model = Typed(levels.Select(i => $"N{i}' = N{i} * ({Gain(i)} - 0.1 * N{i} - {Predator(i)})"));
        var starts = levels.Select(i => $"initial.N{i} = 1");
        var points = Solve(model, [.. starts, "parameters.K = [0.01, 0.1, 0.3, 5]"]).Points;
        foreach (var point in points)
        {
            Vector<double> ChainUpTo(int top) => Matrix<double>.Build.Dense(top + 1, top + 1, Interaction)
                .Solve(Vector<double>.Build.Dense(top + 1, i => i == 0 ? point["K"] : -0.01));
            var exact = levels.Select(ChainUpTo).Last(densities => densities.All(x => x > 0));
            levels.ForEach(i => point.AssertClose($"N{i}_eq", i < exact.Count ? exact[i] : 0, 1e-9));
            point.AssertText("regime", "stable");
        }

        Assert.True(points[^1]["N31_eq"] > 0 && points[0]["N8_eq"] == 0);
    }
}
