using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;
using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Slices;
using static SweepEngine.Tests.Ecology.Expect;

namespace SweepEngine.Tests.Continuation;

/// <summary>The parts of the solver for cycles, against Math.NET and closed forms.</summary>
public class CollocationTests
{
    private const int Stages = CollocationScheme.Stages;

    [Fact]
    public void GaussHasTheNodesAndWeightsOfMathNet()
    {
        var rule = new GaussLegendreRule(0, 1, Stages);
        Close(rule.Abscissas, CollocationScheme.Gauss.Nodes[1..], 1e-14);
        Close(rule.Weights, CollocationScheme.Gauss.Weights, 1e-13);
    }

    [Theory]
    [InlineData(false, 2 * Stages)]
    [InlineData(true, 2 * Stages - 1)]
    public void EachTableauMeetsButchersSimplifyingConditions(bool isRadau, int order)
    {
        var scheme = isRadau ? CollocationScheme.Radau : CollocationScheme.Gauss;
        var stages = scheme.Nodes[1..];
        double Quadrature(double[] weights, int power) => weights.Zip(stages, (w, c) => w * Math.Pow(c, power)).Sum();
        for (var power = 0; power < order; power++)
        {
            Close(1.0 / (power + 1), Quadrature(scheme.Weights, power), 0, 1e-14);
        }

        foreach (var (row, end) in scheme.Coefficients.Chunk(Stages).Zip(stages))
        {
            for (var power = 0; power < Stages; power++)
            {
                Close(Math.Pow(end, power + 1) / (power + 1), Quadrature(row, power), 0, 1e-14);
            }
        }
    }

    /// <summary>At a growth of 1000 an interval, multiplying the intervals' matrices would leave no digit.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    public void TheCyclicSystemAgreesWithADenseSolver(double growth)
    {
        const int Size = 3, FreeParameters = 2, Terms = Size + FreeParameters + 1;
        var random = new Random(1);
        double[] Draw(int count, double scale) =>
            [.. new double[count].Select(_ => scale * (random.NextDouble() - 0.5))];
        var mesh = Mesh.Uniform(Size);
        var starts = mesh.Count * Size;
        var continuity = Draw(starts * Terms, growth);
        double[][] borders = [Draw(mesh.OrbitLength + FreeParameters, 1), Draw(mesh.OrbitLength + FreeParameters, 1)];
        double[] WithoutStages(double[] unknowns) =>
            [.. unknowns.Where((_, at) => at >= mesh.OrbitLength || at % mesh.Width < Size)];

        var matrix = Matrix<double>.Build.Dense(starts + FreeParameters, starts + FreeParameters);
        var sides = Matrix<double>.Build.Dense(starts + FreeParameters, 2);
        foreach (var (row, terms) in continuity.Chunk(Terms).Index())
        {
            matrix.SetRow(row, row / Size * Size, Size, Vector<double>.Build.Dense(terms[..Size]));
            matrix.SetRow(row, starts, FreeParameters, Vector<double>.Build.Dense(terms[Size..^1]));
            matrix[row, (row + Size) % starts] = -1;
            sides[row, 0] = -terms[^1];
        }

        matrix.SetRow(starts, WithoutStages(borders[0]));
        matrix.SetRow(starts + 1, WithoutStages(borders[1]));
        sides[starts + 1, 1] = 1;

        var found = new CyclicBlockSystem(Size, FreeParameters).Solve(mesh, continuity, borders, directions: 1);
        var expected = matrix.Solve(sides);
        var actual = Matrix<double>.Build.DenseOfColumnArrays(found.Select(WithoutStages));
        Assert.InRange((actual - expected).FrobeniusNorm(), 0, 1e-10 * expected.FrobeniusNorm());
    }

    [Fact]
    public void AConstantMatrixHasTheExponentialsOfItsEigenvaluesEvenWhenTheyAreHuge()
    {
        // The eigenvalues are 2 ± i and -500, and the time is 100.
        double[] jacobian = [2, -1, 5, 1, 2, 0, 0, 0, -500];
        var fundamental = new FundamentalMatrix(3);
        for (var step = 0; step < 400; step++)
        {
            for (var stage = 0; stage < Stages; stage++)
            {
                fundamental.SetStage(stage, jacobian, duration: 0.25);
            }

            fundamental.Advance();
        }

        var values = fundamental.EigenvaluesByModulus();
        Close(Math.Exp(200) * Math.Cos(100), values[0].Real);
        Close(Math.Exp(200) * Math.Abs(Math.Sin(100)), Math.Abs(values[0].Imaginary));
        Assert.Equal(0, values[2].Magnitude);
    }

    [Fact]
    public void ARoughEllipseBecomesTheCycleWithItsFloquetMultipliers()
    {
        // The cycle has the radius sqrt(p) and the period pi. Its radius relaxes at the rate 2p, z at the rate 0.3,
        // and N, which is absent, grows at the mean of x^2, less 0.1.
        var line = Lines.Of(
            "g = p - x^2 - y^2; x' = g*x - 2*y; y' = g*y + 2*x; z' = x - 0.3*z; N' = N*(x^2 - 0.1 - N)",
            "x = -1, y = -1, z = -1, N = 1");
        var mesh = Mesh.Uniform(3);
        static void Ellipse(double phase, Span<double> state)
        {
            var (sine, cosine) = Math.SinCos(2 * Math.PI * phase);
            state[0] = 0.75 * cosine;
            state[1] = 0.85 * sine;
            state[2] = 0.3 * sine;
        }

        var guess = mesh.Sample(Ellipse, Math.Log(3), 0.64);
        var equations = new CycleEquations(Face.Of(line, [1, 1, 1, 0]), forcingPeriods: 1);
        var cycle = new CycleCurve(equations, mesh, guess).StartNear(guess);

        Close(Math.PI, cycle.Solution.Period);
        Close([0.8, 0.8, 0.8 / double.Hypot(2, 0.3), 0], cycle.Solution.Maximum, 1e-7);
        var multipliers = cycle.Spectrum.Resident.Concat(Assert.Single(cycle.Spectrum.Absent).Values);
        Close([-0.3, -1.28, 0.22], multipliers.Select(value => Math.Log(value.Real) / Math.PI), 1e-7);
    }
}
