using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Passes;

/// <summary>
/// Collects the parts of a <see cref="Pass"/>. Inputs become columns in the order they are asked for.
/// </summary>
internal sealed class PassBuilder(string name, Precision? precision = null)
{
    private readonly List<Sym> inputs = [];
    private readonly List<LoopVariable> state = [];

    public Precision Precision => precision ?? Precision.Double;

    /// <inheritdoc cref="Target.Tolerance"/>
    public double Tolerance { get; init; }

    public Sym Input()
    {
        inputs.Add(Sym.Variable($"input{inputs.Count}"));
        return inputs[^1];
    }

    public Sym[] Inputs(int count) => [.. Enumerable.Range(0, count).Select(_ => Input())];

    public LoopVariable Carry(Sym start)
    {
        state.Add(new LoopVariable(start));
        return state[^1];
    }

    public LoopVariable[] Carry(IEnumerable<Sym> starts) => [.. starts.Select(Carry)];

    /// <summary>A pass with no loop.</summary>
    public Pass Map(IEnumerable<Sym> outputs) => Repeat(0, outputs);

    public Pass Repeat(long steps, IEnumerable<Sym> outputs) => Build(Cond.False, steps, outputs);

    /// <summary>
    /// A pass that steps each point until it is done. The condition must come true, even for a state of NaN.
    /// </summary>
    public Pass Until(Cond done, IEnumerable<Sym> outputs) => Build(done, null, outputs);

    private Pass Build(Cond done, long? steps, IEnumerable<Sym> outputs) =>
        new(name, [.. inputs], [.. state], done, steps, [.. outputs]) { Precision = Precision, Tolerance = Tolerance };
}
