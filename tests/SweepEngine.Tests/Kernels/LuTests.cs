using MathNet.Numerics.LinearAlgebra;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Tests.Kernels;

public class LuTests
{
    [Fact]
    public void SparseSystemsThatNeedPivotingAgreeWithMathNet()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 200; trial++)
        {
            // A shuffled diagonal keeps it regular, while the diagonal itself is mostly zero or tiny.
            var size = 1 + trial % 8;
            int[] order = [.. Enumerable.Range(0, size)];
            random.Shuffle(order);
            var matrix = Matrix<double>.Build.Dense(size, size, (i, j) => j switch
            {
                _ when j == order[i] => 3,
                _ when j == i => 1e-18 * random.Next(2),
                _ => random.Next(3) == 0 ? random.NextDouble() - 0.5 : 0,
            });
            var rightSide = Vector<double>.Build.Dense(size, _ => random.NextDouble());

            var unknown = Each(size, i => Each(size, j => matrix[i, j] == 0 ? Sym.Zero : Sym.Known(matrix[i, j])));
            var solution = new Interpreter([], new Lu(unknown).Solve(rightSide.Select(Sym.Known))).Evaluate();
            Assert.Equal(matrix.Solve(rightSide), solution, (a, b) => Math.Abs(a - b) < 1e-13);
        }
    }

    [Fact]
    public void ABandedSystemCostsInProportionToItsSize()
    {
        static int Operations(int size)
        {
            var banded = Each(size, i => Each(size, j => Math.Abs(i - j) <= 1 ? Sym.Variable("a") : Sym.Zero));
            return Graph.Order(new Lu(banded).Solve(Each(size, _ => Sym.Variable("b")))).Count;
        }

        Assert.Equal(2, Operations(32) / (double)Operations(16), 0.15);
    }
}
