using System.Numerics;
using SweepEngine.Continuation;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Continuation;

/// <summary>
/// The test functions and normal forms of equilibria, on models whose bifurcations are known exactly.
/// </summary>
public class TestFunctionTests
{
    [Fact]
    public void TheFoldsOfACircleAreWhereItsParameterTurns()
    {
        var folds = Lines.Of(Lines.Circle, "x = -3").Follow(0.5, -2.75).Found();
        Assert.Equal([Bifurcation.Fold, Bifurcation.Fold], folds.Select(fold => fold.Kind));
        Close([0.25, 0.75], folds.Select(fold => fold.Parameters[0]), 1e-12);
        Close([-3, -3], folds.Select(fold => fold.Values[0]));
    }

    [Fact]
    public void TwoHopfPointsFarCloserThanAStepAreBothFound()
    {
        var line = Lines.Of("a = 1e-6 - (p - 0.52)^2; x' = a*x - 3*y - x^3; y' = 3*x + a*y", "x = -1, y = -1");
        var points = line.Follow(0.2, 0, 0).Found();
        Close([0.519, 0.521], points.Select(point => point.Parameters[0]));
        Assert.All(points, point =>
        {
            Assert.Equal((Bifurcation.Hopf, Criticality.Supercritical), (point.Kind, point.Criticality));
            Close(2 * Math.PI / 3, point.Period);
        });
    }

    [Fact]
    public void ANeutralSaddleIsNoHopfPointAndTheOneBesideItChangesNoStability()
    {
        // The first two eigenvalues sum to 0 at p = 0.35, and the last two cross the imaginary axis at p = 0.75.
        var line = Lines.Of(
            "u' = (p + 0.65)*u; v' = -v; x' = (p - 0.75)*x - y + x^3; y' = x + (p - 0.75)*y",
            "u = -1, v = -1, x = -1, y = -1");
        var point = Assert.Single(line.Follow(0.2, 0, 0, 0, 0).Found());
        Close(0.75, point.Parameters[0]);
        Assert.Equal((Bifurcation.Hopf, false), (point.Kind, point.ChangesStability));
    }

    [Fact]
    public void EachInvaderIsFoundWhereItsGrowthRateIsZero()
    {
        var line = Lines.Of("R' = R*(1 + p - R); A' = A*(R - 1.41 - A); B' = B*(R - 1.411 - B)", "R = 1, A = 1, B = 1");
        var points = line.Follow(0.1, 1.1, 0, 0).Found();
        Close([0.41, 0.411], points.Select(point => point.Parameters[0]));
        Assert.Equal([(0b010, true), (0b100, false)], points.Select(point => (point.Invaders, point.IsUninvadable)));
    }

    /// <summary>
    /// For x' = -ωy + f and y' = ωx + g, the radius obeys r' = a r³, where by the classical planar formula
    /// 16 a = f_xxx + f_xyy + g_xxy + g_yyy + (f_xy (f_xx + f_yy) - g_xy (g_xx + g_yy) - f_xx g_xx + f_yy g_yy) / ω.
    /// With an eigenvector of length 1, the first Lyapunov coefficient is 2a/ω.
    /// </summary>
    [Fact]
    public void TheFirstLyapunovCoefficientAgreesWithThePlanarFormula()
    {
        var random = new Random(1);
        string[] monomials = ["x^2/2", "x*y", "y^2/2", "x^3/6", "x^2*y/2", "x*y^2/2", "y^3/6"];
        int[] Derivatives() => Array.ConvertAll(monomials, _ => random.Next(-9, 10));
        string Polynomial(int[] factors) => string.Join(" + ", factors.Zip(monomials, (c, term) => $"({c})*{term}"));
        for (var frequency = 1; frequency <= 8; frequency++)
        {
            var f = Derivatives();
            var g = Derivatives();
            var quadratic = f[1] * (f[0] + f[2]) - g[1] * (g[0] + g[2]) - f[0] * g[0] + f[2] * g[2];
            var a = (f[3] + f[5] + g[4] + g[6] + (double)quadratic / frequency) / 16;

            var line = Lines.Of(
                $"x' = (p - 0.5)*x - {frequency}*y + {Polynomial(f)}; y' = {frequency}*x + {Polynomial(g)}",
                "x = -1, y = -1");
            var hopf = EquilibriumCurve.StartNear(line, [0, 0], 0.5);
            Close(2 * a / frequency, new NormalForms(hopf).FirstLyapunovCoefficient(frequency), 1e-12);
        }
    }

    [Fact]
    public void TheCentreOfAConservativeModelHasNoCriticality()
    {
        // Lotka and Volterra's cycles have the frequency sqrt(2 p).
        var line = Lines.Of("R' = R*(2 - 0.7*C); C' = C*(0.3*R - p)", "R = 1, C = 1");
        var centre = EquilibriumCurve.StartNear(line, [0.5 / 0.3, 2 / 0.7], 0.5);
        Assert.Equal(0, new NormalForms(centre).FirstLyapunovCoefficient(frequency: 1));
    }

    [Fact]
    public void TheCriticalPairOfMultipliersIsTheOneOnTheUnitCircle()
    {
        var onCircle = Complex.FromPolarCoordinates(1, 0.4);
        var inside = Complex.FromPolarCoordinates(0.7, 1);
        Complex[] values = [inside, Complex.Conjugate(inside), 2, 0.5, onCircle, Complex.Conjugate(onCircle)];
        var spectrum = new StabilitySpectrum(values, [new(0b1, [0.25])], areMultipliers: true, noise: 1e-12);
        var (i, j) = spectrum.CriticalPair();
        Close(0, spectrum.HopfTest(i, j));
        Close(Math.Pow(Math.Sin(0.4), 2), spectrum.SquaredFrequency(i, j));

        var (resident, absent) = spectrum.NonCriticalGrowthRates(Bifurcation.Torus, invaders: 0);
        Close([Math.Log(2), Math.Log(0.25)], [resident, absent]);
    }
}
