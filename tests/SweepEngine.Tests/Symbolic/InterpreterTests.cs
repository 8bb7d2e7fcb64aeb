using SweepEngine.Symbolic;

namespace SweepEngine.Tests.Symbolic;

public class InterpreterTests
{
    [Fact]
    public void ABusyGraphKeepsItsBitsOnceItIsCompiled()
    {
        var x = Sym.Variable("x");
        var choice = SymMath.Select(x < 2, SymMath.Exp(-x) / (1 + x), SymMath.Sqrt(x) - x * x);
        var interpreter = new Interpreter([x], [choice]);
        var registers = interpreter.NewRegisters();
        foreach (var value in Enumerable.Range(0, 10_000).Select(step => step % 97 / 24.0))
        {
            registers[0] = value;
            interpreter.Run(registers);
            var expected = value < 2 ? Math.Exp(-value) / (1 + value) : Math.Sqrt(value) - value * value;
            Assert.Equal(expected, registers[interpreter.RootRegisters[0]]);
        }
    }

    [Fact]
    public void AGraphThatTakesSeveralMethodsRunsThemInOrder()
    {
        const int Generations = 500;
        var x = Sym.Variable("x");
        var iterate = Enumerable.Range(0, Generations).Aggregate(x, (last, _) => last * last - 1.9);
        var interpreter = new Interpreter([x], [iterate]);
        foreach (var start in Enumerable.Range(0, 3100).Select(step => step / 3100.0))
        {
            var expected = Enumerable.Range(0, Generations).Aggregate(start, (last, _) => last * last - 1.9);
            Assert.Equal(expected, interpreter.Evaluate(start)[0]);
        }
    }
}
