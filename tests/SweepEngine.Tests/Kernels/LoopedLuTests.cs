using MathNet.Numerics.LinearAlgebra;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Tests.Kernels;

public class LoopedLuTests
{
    private const int Size = 30;

    /// <summary>Each row of the batch has the matrix A + p B, and so pivots of its own.</summary>
    private static readonly double[] Mixtures = [0, 0.3, -2, 7, 1e3];

    private static Matrix<double> Random(int seed, Func<int, int, bool> isFilled)
    {
        var random = new Random(seed);
        return Matrix<double>.Build.Dense(Size, Size, (i, j) => isFilled(i, j) ? random.NextDouble() - 0.5 : 0);
    }

    private static Func<Sym[], Sym[]> Sparse(Sym[][] matrix)
    {
        var entries = matrix.SelectMany((row, i) => row.Select((value, j) => new JacobianEntry(i, j, value)))
            .Where(entry => !entry.Value.IsZero)
            .ToList();
        return SparseLu.Of(entries, MinimumDegree.Of(matrix.Length, entries, long.MaxValue)!);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SolutionsAndTheirSlopesAgreeWithMathNet(bool isDense)
    {
        // The dense matrix has nothing on its diagonal. The sparse one has a pattern with no symmetry.
        bool IsFilled(int i, int j) => isDense ? i != j : j == i || j == (i + 1) % Size || j == 7 * i % Size;
        var a = Random(1, IsFilled);
        var b = Random(2, IsFilled);
        var pass = new PassBuilder("solve");
        var p = pass.Input();
        var matrix = Each(Size, i => Each(Size, j => a[i, j] + p * b[i, j]));
        var rightSide = Each(Size, i => 1 + p * i);
        var x = isDense ? new Lu(matrix).Solve(rightSide) : Sparse(matrix)(rightSide);
        var found = Cpu.Run(pass.Map([.. x, .. Derivative.Of(x, p)]), [Mixtures]);

        Assert.True(!isDense || !Lu.IsUnrolled(matrix));
        foreach (var (row, mixture) in Mixtures.Index())
        {
            var ramp = Vector<double>.Build.Dense(Size, i => i);
            var exact = (a + mixture * b).Solve(1 + mixture * ramp);
            var slopes = (a + mixture * b).Solve(ramp - b * exact);
            double Error(Vector<double> wanted, int first) =>
                (wanted - Vector<double>.Build.Dense(Size, i => found[first + i][row])).L2Norm() / wanted.L2Norm();
            Assert.InRange(Error(exact, 0), 0, 1e-9);
            Assert.InRange(Error(slopes, Size), 0, 1e-8);
        }
    }

    [Fact]
    public void AnUnknownThatNoEquationFixesCanBeLeftAtZero()
    {
        var a = Random(1, (i, j) => i != 4 && j != 4);
        var pass = new PassBuilder("singular");
        var p = pass.Input();
        var matrix = Each(Size, i => Each(Size, j => p * a[i, j]));
        var x = new Lu(matrix, zeroPivotInverse: 0).Solve(Each(Size, i => Sym.Constant(i == 4 ? 0 : 1)));
        var found = Vector<double>.Build.DenseOfEnumerable(Cpu.Run(pass.Map(x), [[1]]).Select(column => column[0]));

        Assert.Equal(0, found[4]);
        Assert.Equal(Each(Size, i => i == 4 ? 0.0 : 1), a * found, (one, other) => Math.Abs(one - other) < 1e-11);
    }

    [Fact]
    public void GaussJordanHandsALargeSystemOverAndItsPassStillEnds()
    {
        var a = Random(1, (_, _) => true);
        var builder = new PassBuilder("shooting");
        var p = builder.Input();
        var equations = Each(Size, i => Each(Size + 1, j => j < Size ? p * a[i, j] : 1));
        var x = GaussJordan.Solve(new SheetPassBuilder(builder), equations);
        var found = Cpu.Run(builder.Repeat(Size, x), [[1]]).Select(column => column[0]);

        var exact = a.Solve(Vector<double>.Build.Dense(Size, 1));
        Assert.Equal(exact, found, (one, other) => Math.Abs(one - other) < 1e-10);
    }

    [Fact]
    public void ABadFixedPivotGivesNaNInItsOwnRowOnly()
    {
        var pass = new PassBuilder("pivot");
        var p = pass.Input();
        var found = Cpu.Run(pass.Map(Sparse([[p, 1], [1, 1]])([1, 2])), [[1e-12, 0, 2]]);

        Assert.Equal([double.NaN, double.NaN, -1], found[0]);
        Assert.Equal([double.NaN, double.NaN, 3], found[1]);
    }
}
