using MathNet.Numerics.LinearAlgebra;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Symbolic;

namespace SweepEngine.Tests.Continuation;

public class AlgebraTests
{
    [Fact]
    public void EigenvaluesAndSolutionsAgreeWithMathNet()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 300; trial++)
        {
            // Sparse ones have loose states and repeated zeros, and the units differ by orders of magnitude.
            var size = 1 + trial % 11;
            var matrix = Matrix<double>.Build.Dense(
                size, size, (i, j) => i == j || random.Next(3) > trial % 2 ? random.NextDouble() - 0.5 : 0);
            double[] units = [.. Enumerable.Range(0, size).Select(_ => Math.Pow(10, random.Next(-5, 6)))];
            var found = Eigenvalues.Of(matrix.MapIndexed((i, j, entry) => entry * units[i] / units[j]).ToRowMajorArray(), size);
            Assert.All(matrix.Evd().EigenValues, value => Assert.InRange(found.Min(other => (other - value).Magnitude), 0, 1e-9));

            var system = new LinearSystem(size, size);
            foreach (var (i, j, entry) in matrix.EnumerateIndexed())
            {
                (system[i, j], system[i, size + i]) = (entry, 1);
            }

            system.Solve();
            var inverse = Matrix<double>.Build.Dense(size, size, (i, j) => system[i, size + j]);
            Assert.InRange((inverse - matrix.Inverse()).FrobeniusNorm(), 0, 1e-9 * inverse.FrobeniusNorm());
        }
    }

    [Fact]
    public void FormulasKeepTheirBitsOnceCompiled()
    {
        var x = Sym.Variable("x");
        var formulas = new Interpreter([x], [SymMath.Select(x < 2, SymMath.Exp(-x) / (1 + x), SymMath.Sqrt(x) - x * x)]);
        var registers = formulas.NewRegisters();
        foreach (var value in Enumerable.Range(0, 10_000).Select(step => step % 97 / 24.0))
        {
            registers[0] = value;
            formulas.Run(registers);
            Assert.Equal(value < 2 ? Math.Exp(-value) / (1 + value) : Math.Sqrt(value) - value * value,
                registers[formulas.RootRegisters[0]]);
        }
    }
}
