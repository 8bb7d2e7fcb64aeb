using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Slices;

/// <summary>One thread's registers for some of a model's <see cref="ModelFunctions"/>.</summary>
internal sealed class Calculator(Formulas formulas, int states, double[] point)
{
    private readonly double[] registers = formulas.NewRegisters();
    private readonly int[] results = formulas.Results;

    /// <summary>The variables that follow the point's columns.</summary>
    public Span<double> Directions => registers.AsSpan(states + 1 + point.Length);

    public double this[int result] => registers[results[result]];

    public Calculator Run(double[] state, double time = 0)
    {
        for (var i = 0; i < states; i++)
        {
            registers[i] = state[i];
        }

        registers[states] = time;
        for (var i = 0; i < point.Length; i++)
        {
            registers[states + 1 + i] = point[i];
        }

        formulas.Run(registers);
        return this;
    }
}
