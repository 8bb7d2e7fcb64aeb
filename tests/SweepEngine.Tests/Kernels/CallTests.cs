using SweepEngine.Kernels.Arrays;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Calls;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Tests.Kernels;

/// <summary>A graph that is called gives what the interpreter makes of it written out.</summary>
public class CallTests
{
    private const int Size = 14;

    private static readonly Sym Strength = Sym.Variable("strength");
    private static readonly Sym[] State = LoopVariables.Each(Size, i => Sym.Variable($"x{i}"));

    /// <summary>Dense sums of two kinds, one inside the other, with a kink and a constant beside them.</summary>
    private static readonly Sym[] Rates = Web();

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void StepsThatCallAProcedureAndItsSlopesMatchTheGraphWrittenOut(int bits)
    {
        var call = Procedure.Of(Regrouping.Apply(Rates), State);
        Sym[] WrittenOut(Sym[] at) => Graph.Substitute(Rates, State, at);

        // The first call's results, and a test of them, are needed again after the second.
        static Sym[] Step(Func<Sym[], Sym[]> rates, Sym[] at)
        {
            var first = rates(at);
            var second = rates([.. at.Zip(first, (x, rate) => x + Select(rate > 0, 0.1, 0.05) * rate)]);
            var end = LoopVariables.Each(Size, i => at[i] + Select(first[i] > 0, 0.05, 0.02) * (first[i] + second[i]));
            return [.. end, .. Derivative.Along(end, [Strength, at[1]], [1, 0.5])];
        }

        var builder = new PassBuilder("called");
        var inputs = builder.Inputs(1 + Size);
        var state = builder.Carry([.. inputs[1..], .. new Sym[Size].Select(_ => Sym.Zero)]);
        var next = Graph.Substitute(Step(call, State), [Strength, .. State], [inputs[0], .. state[..Size].Values()]);
        state.SetWhen(true, next);
        var random = new Random(1);
        var columns = LoopVariables.Each(1 + Size, _ => LoopVariables.Each(37, _ => 0.1 + random.NextDouble()));

        var results = Cpu.Run(builder.Repeat(3, state.Values()), columns, (VectorWidth)bits);

        var interpreter = new Interpreter([Strength, .. State], Step(WrittenOut, State));
        for (var row = 0; row < columns[0].Length; row++)
        {
            var expected = Array.ConvertAll(columns[1..], column => column[row]);
            for (var step = 0; step < 3; step++)
            {
                expected = interpreter.Evaluate([columns[0][row], .. expected[..Size]]);
            }

            Assert.All(expected.Zip(results), pair => Assert.Equal(pair.First, pair.Second[row], 1e-12));
        }
    }

    [Fact]
    public void DenseSumsBecomeOneProductForEachMatrix()
    {
        var replaced = DenseSums.Replace(Regrouping.Apply(Rates), State);

        Assert.Equal(2, Graph.Order(replaced).Count(node => node.Payload is MatrixProduct));
        Assert.InRange(Graph.Order(replaced).Count, 1, Graph.Order(Rates).Count / 3);
    }

    [Fact]
    public void TheJacobianOfACallHasOnlyTheEntriesOfItsGraph()
    {
        var ring = LoopVariables.Each(Size, i => State[i] * State[(i + 1) % Size]);
        var at = LoopVariables.Each(Size, i => (Sym)(i + 2.0));

        var entries = Derivative.SparseJacobian(Procedure.Of(ring, State)(State), State);

        Assert.Equal(2 * Size, entries.Count);
        Assert.All(entries, entry =>
        {
            var other = entry.Column == entry.Row ? (entry.Row + 1) % Size : entry.Row;
            Assert.Equal(other + 2.0, Graph.Substitute([entry.Value], State, at)[0].Value);
        });
    }

    [Fact]
    public void OnlyVerticesOnALoopLieOnACycle()
    {
        // Two loops, with a vertex on the way from one to the other and one that leads into them.
        List<int>[] edges = [[1], [0, 2], [3], [4], [5], [3], [0, 4]];

        Assert.Equal([true, true, false, true, true, true, false], Cycles.Through(edges));
    }

    private static Sym[] Web()
    {
        var food = LoopVariables.Each(Size, i => Sum(State.Select((x, j) => Math.Sin(i * j + 1) * Strength * x)));
        Sym Eaten(int i) => Sum(State.Select((x, j) => Math.Cos(i + 2 * j) * x * State[i] / (20 + food[j])));
        return LoopVariables.Each(Size, i => i == 0 ? 0.3 : Max(food[i], -0.5) * Exp(-State[i]) - Eaten(i));
    }
}
