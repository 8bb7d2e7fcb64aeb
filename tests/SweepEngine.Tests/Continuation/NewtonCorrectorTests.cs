using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Continuation;

/// <summary>The corrector on a circle of equilibria. The unknowns are x and p.</summary>
public class NewtonCorrectorTests
{
    private readonly ParameterSlice line = Lines.Of(Lines.Circle, "x = -3");

    [Fact]
    public void HoldingTheParameterGivesTheRootToRoundingAndAUnitTangent()
    {
        double[] guess = [-2.799, 0.65];
        var curve = Near(guess);
        var point = curve.Correct(guess, [curve.ParameterRow(0)], withTangent: true);
        Close([-2.8, 0.65], point.Unknowns, 1e-15);
        Close(1, curve.Length(point.Tangent));
        Close(-0.15 / 0.2, point.Tangent[0] / point.Tangent[1]);
        Assert.True(point.Tangent[1] > 0);
    }

    [Fact]
    public void PastAFoldOnlyThePseudoArclengthConditionHasASolution()
    {
        double[] guess = [-3.001, 0.751];
        var curve = Near(guess);
        Assert.Null(curve.Correct(guess, [curve.ParameterRow(0)], withTangent: true));
        Assert.Null(curve.CorrectDamped(guess, curve.ParameterRow(0)));

        var point = curve.Correct(guess, [curve.RowAlong([1, 0])], withTangent: false);
        Close([-3.001, 0.5 + Math.Sqrt(0.0625 - 1e-6)], point.Unknowns, 1e-14);
    }

    [Fact]
    public void EveryCorrectionLandsOnTheCurveAndKeepsItsRow()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 100; trial++)
        {
            var (sine, cosine) = Math.SinCos(2 * Math.PI * random.NextDouble());
            var radius = 0.25 + 0.004 * (random.NextDouble() - 0.5);
            double[] guess = [-3 + radius * sine, 0.5 + radius * cosine];
            var curve = Near(guess);
            var row = curve.RowAlong([cosine, -sine]);
            var found = curve.Correct(guess, [row], withTangent: false).Unknowns;
            Close(0.25, double.Hypot(found[0] + 3, found[1] - 0.5), 1e-14, 0);
            Close(row.Dot(guess), row.Dot(found), 1e-14);
        }
    }

    [Fact]
    public void AGuessFurtherThanAnyStepIsRefusedUnlessItIsKnownToBeRough()
    {
        double[] guess = [-2.65, 0.5];
        var curve = Near(guess);
        Assert.Null(curve.Correct(guess, [curve.ParameterRow(0)], withTangent: false));
        Close([-2.75, 0.5], curve.CorrectDamped(guess, curve.ParameterRow(0)).Unknowns, 1e-15);
    }

    private EquilibriumCurve Near(double[] unknowns) => EquilibriumCurve.Near(Face.Of(line, unknowns[..1]), unknowns);
}
