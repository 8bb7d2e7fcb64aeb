using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Methods.Taylor;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Tests.Analyses;

public class TaylorTests
{
    private static readonly Dictionary<string, Func<Sym, Sym, Sym>> Rates = new()
    {
        ["products"] = (x, y) => x * y + (2 - 3 * x) * (1 + x) + MultiplyAdd(y, y, x),
        ["quotients"] = (x, y) => x / (1 + 2 * x) - 3 / y + (1 - y) / (x + y) + x / Sym.Known(4),
        ["roots"] = (x, y) => Sqrt(1 + 3 * x * y),
        ["exponentials"] = (x, y) => Exp(-2 * x) + BoundedExp(x * y),
        ["logarithms"] = (x, y) => Log(3 * x + 1) + Log10(x * y),
        ["powers"] = (x, y) => Pow(2 * x, 1.3) + Pow(x, y) + Pow(2, -y) + Pow(-x, Sym.Known(3)),
        ["circular"] = (x, y) => Sin(2 * x) + Cos(x * y) + Tan(0.5 * y) + Atan(1 - 3 * x),
        ["hyperbolic"] = (x, y) => Sinh(2 * x) - Cosh(-y) + Tanh(3 * x - y),
        ["kinks"] = (x, y) => Abs(x * x - y) + Min(x * y, y) * Max(x, 2 * y) + Select(x < y, 2 * x, 1) + Floor(3 * y) * x,
    };

    public static TheoryData<string> Families => [.. Rates.Keys];

    [Theory]
    [MemberData(nameof(Families))]
    public void TheRecurrencesGiveWhatRepeatedDifferentiationDoes(string family)
    {
        const int Order = 6;
        Sym t = Sym.Variable("t"), x = Sym.Variable("x"), y = Sym.Variable("y");
        Sym[] Field(Sym time, Sym[] at) => [Rates[family](at[0], at[1]), time - at[0]];
        var rates = Field(t, [x, y]);
        var series = new TaylorMethod(Order).Step(new StepProblem(Field, t, [x, y], rates, 1, [1, 1])).Interpolants[0];

        var (term, values) = (x, new Interpreter([t, x, y], series.Coefficients).Evaluate(0.2, 0.6, 0.9));
        for (var power = 1; power < Order; power++)
        {
            term = Derivative.Along([term], [t, x, y], [1, .. rates])[0] / power;
            Assert.Equal(1, values[power] / new Interpreter([t, x, y], [term]).Evaluate(0.2, 0.6, 0.9)[0], 1e-11);
        }
    }
}
