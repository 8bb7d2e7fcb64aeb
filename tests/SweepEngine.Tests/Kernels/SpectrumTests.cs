using MathNet.Numerics.LinearAlgebra;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Tests.Kernels;

public class SpectrumTests
{
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    public static TheoryData<int> Sizes => [1, 2, 3, 4, 5, 6, 10, 21];

    private static Found[] Solve(List<Matrix<double>> matrices)
    {
        var size = matrices[0].RowCount;
        var first = new SheetPassBuilder(new PassBuilder("matrix"));
        var entries = LoopVariables.Each(size, _ => Field.Many(size));
        var matrix = Array.ConvertAll(entries, first.Read);
        var spectrum = new Spectrum(first, matrix, name => new SheetPassBuilder(new PassBuilder(name)));
        using var backend = new CpuBackend(1);
        using var sheet = new Sheet(backend.CreateRunner(0, default), matrices.Count, Field.Point(0));
        for (var entry = 0; entry < size * size; entry++)
        {
            var (i, j) = Math.DivRem(entry, size);
            sheet.Upload(entries[i][j], [.. matrices.Select(matrix => matrix[i, j])]);
        }

        spectrum.Run(sheet.All);
        var found = sheet.All.Download(
            spectrum.LeadingReal, spectrum.LeadingImaginary, spectrum.UnstableCount, spectrum.Radius);
        return LoopVariables.Each(
            matrices.Count, row => new Found(found[0][row], found[1][row], found[2][row], found[3][row]));
    }

    private static Matrix<double> RandomMatrix(Random random, int size, double density = 1) =>
        Build.Dense(size, size, (i, j) => i == j || random.NextDouble() < density ? 2 * random.NextDouble() - 1 : 0);

    [Theory]
    [MemberData(nameof(Sizes))]
    [InlineData(20)]
    public void DenseSparseAndBadlyScaledMatricesAgreeWithMathNet(int size)
    {
        var random = new Random(size);
        var plain = Enumerable.Range(0, 300).Select(i => RandomMatrix(random, size, i % 3 == 0 ? 0.3 : 1)).ToList();
        var scaled = plain.ConvertAll(matrix =>
        {
            var units = LoopVariables.Each(size, _ => Math.Pow(10, 24 * random.NextDouble() - 12));
            return matrix.MapIndexed((i, j, entry) => entry * units[i] / units[j]);
        });
        foreach (var (matrix, found) in plain.Concat(plain).Zip(Solve([.. plain, .. scaled])))
        {
            var exact = matrix.Evd().EigenValues;
            var leading = exact.MaxBy(value => value.Real);
            Assert.Equal(leading.Real, found.Real, 1e-10);
            Assert.Equal(Math.Abs(leading.Imaginary), found.Imaginary, 1e-10);
            Assert.Equal(exact.Count(value => value.Real > 0), found.Unstable);
            Assert.Equal(exact.Max(value => value.Magnitude), found.Radius, 1e-10);
        }
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void RepeatedAndClusteredEigenvaluesKeepTheirDigits(int size)
    {
        var random = new Random(size);
        double[] gaps = [.. Enumerable.Range(0, 200).Select(i => i % 20 == 0 ? 0 : Math.Pow(10, -(i % 20)))];
        var matrices = gaps.Select((gap, k) =>
        {
            var basis = RandomMatrix(random, size).QR().Q;
            var diagonal = Build.DenseDiagonal(size, size, i => i == 3 && k % 2 == 0 ? -50 : -0.25 - gap * i);
            return basis * diagonal * basis.Transpose();
        });
        Assert.All(Solve([.. matrices]), found => Assert.Equal(-0.25, found.Real, 1e-13));
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void AShuffledJordanBlockIsExact(int size)
    {
        var random = new Random(size);
        var matrices = Enumerable.Range(0, 30).Select(_ =>
        {
            int[] order = [.. Enumerable.Range(0, size)];
            random.Shuffle(order);
            return Build.Dense(size, size, (i, j) => i == j ? -1e-3 : order[j] == order[i] + 1 ? 5 : 0);
        });
        Assert.All(Solve([.. matrices]), found => Assert.Equal(-1e-3, found.Real, 1e-17));
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void ACyclicPermutationDoesNotStallTheShifts(int size) =>
        Assert.Equal(1, Solve([Build.Dense(size, size, (i, j) => i == (j + 1) % size ? 1 : 0)])[0].Real, 1e-13);

    [Fact]
    public void SymmetricCompetitorsAndARingHaveTheirClosedForms()
    {
        const int Size = 100;
        var competition = Build.Dense(Size, Size, (i, j) => i == j ? -1 : -0.4);
        var ring = Build.Dense(Size, Size, (i, j) => j == (i + 1) % Size ? 1 : i == j ? -0.5 : 0);
        var found = Solve([competition, ring]);

        Assert.Equal(-0.6, found[0].Real, 1e-11);
        Assert.Equal(1 + 0.4 * (Size - 1), found[0].Radius, 1e-11);
        Assert.Equal(0.5, found[1].Real, 1e-12);

        // The roots of unity whose real part is above 0.5.
        Assert.Equal(1 + 2 * (Size / 6), found[1].Unstable);
    }

    [Fact]
    public void ALargeMatrixGetsTheSameBitsBesideAnyOthers()
    {
        var random = new Random(5);
        var matrices = Enumerable.Range(0, 24).Select(k =>
        {
            // An absent species has only its invasion rate in its row.
            var isAbsent = LoopVariables.Each(25, _ => random.Next(6) < k % 6);
            var web = RandomMatrix(random, 25, k % 4 == 0 ? 0.1 : 1);
            return k == 7 ? web * double.NaN : web.MapIndexed((i, j, entry) => isAbsent[i] && i != j ? 0 : entry);
        }).ToList();
        var found = Solve(matrices);

        int[] order = [.. Enumerable.Range(0, matrices.Count)];
        random.Shuffle(order);
        Assert.Equal(order.Select(k => found[k]), Solve([.. order.Select(k => matrices[k])]));
        Assert.All(order.Where(k => k != 7), k =>
            Assert.Equal(matrices[k].Evd().EigenValues.Max(value => value.Real), found[k].Real, 1e-11));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(21)]
    public void AMatrixThatIsNotFiniteGivesNaNAndTheZeroMatrixZero(int size)
    {
        double[] entries = [double.NaN, double.PositiveInfinity, 0];
        var found = Solve([.. entries.Select(entry => Build.Dense(size, size, entry))]);
        Assert.Equal([double.NaN, double.NaN, 0], found.Select(value => value.Real));
    }

    private sealed record Found(double Real, double Imaginary, double Unstable, double Radius);
}
