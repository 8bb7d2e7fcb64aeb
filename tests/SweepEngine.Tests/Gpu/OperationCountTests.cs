using SweepEngine.Analyses;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Profiling;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Gpu;

/// <summary>
/// Whether single precision pays on a card that is slow in double. Operations are counted, not timed.
/// </summary>
public class OperationCountTests
{
    [Fact]
    public void EachRowCountsItsOwnStepsAndItsConversions()
    {
        // A step is a subtraction and a comparison, the finish a division, and one column is read and one written.
        var builder = new PassBuilder("countdown", Precision.Single);
        var left = builder.Carry(builder.Input());
        left.Next = left.Value - 1;
        var pass = builder.Until(left.Value < 1, [1 / left.Value]);
        double[] results = [0, 0, 0];

        using var counter = new OperationCounter();
        counter.Run(pass, [[3.5, 100, 7.25]], [results], [0, 2]);

        Assert.Equal([2, 0, 4], results);
        Assert.Equal(new OperationCount(InSingle: 2 * (3 + 7) + 2, InDouble: 2 * 2), counter.Total);
    }

    /// <summary>
    /// On the attractor map, what is left in double is mostly the periods that close and measure cycles.
    /// </summary>
    [Theory]
    [InlineData("foraging-rk4", 0.001, 1.1)]
    [InlineData("foraging-adaptive", 0.001, 1.3)]
    [InlineData("foraging-attractor", 0.1, 1.3)]
    [InlineData("chain-chaos", 0.03, 1.1)]
    [InlineData("lorenz-rk4", 0.03, 1.35)]
    public void LittleIsLeftInDoubleAndLittleIsAdded(string name, double mostInDouble, double mostOverDouble)
    {
        var path = Path.Combine(Repository.Root, "benchmarks", "peers", "studies", $"{name}.toml");
        using var inDouble = Count(StudyLoader.Load(path, []));
        using var inSingle = Count(StudyLoader.Load(path, ["solver.precision=single"]));

        Assert.Equal(0, inDouble.Total.InSingle);
        Assert.InRange(inSingle.Total.ShareInDouble, 0, mostInDouble);
        Assert.InRange(inSingle.Total.Total / inDouble.Total.Total, 0, mostOverDouble);
    }

    /// <summary>Computes a whole study as one batch.</summary>
    internal static OperationCounter Count(StudyDefinition study)
    {
        var counter = new OperationCounter();
        AnalysisCatalog.Create(study).Run(study.Plan.Batch(0, (int)study.Plan.Count), counter);
        return counter;
    }
}
