using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// One formula at the samples of a <see cref="ModelProbe"/>. It reads only the variables that are in it, so a cell of a
/// lattice costs the same however many others there are.
/// </summary>
internal sealed class SampledFormula
{
    private readonly ModelProbe probe;
    private readonly Interpreter interpreter;

    /// <summary>Where each of the formula's variables is in a sample.</summary>
    private readonly int[] positions;

    public SampledFormula(ModelProbe probe, Sym formula)
    {
        this.probe = probe;
        var variables = Graph.Order([formula]).FindAll(node => node.Op == Op.Variable);
        positions = [.. variables.Select(probe.PositionOf)];
        interpreter = new Interpreter(variables, [formula]);
    }

    /// <summary>Its value at each sample.</summary>
    /// <param name="isSpecies">The other states take both signs.</param>
    /// <param name="held">The states that are not sampled.</param>
    /// <param name="density">Their value.</param>
    public IEnumerable<double> Values(bool[] isSpecies, Range held = default, double density = 0)
    {
        var registers = interpreter.NewRegisters();
        var signs = new Random(1);
        foreach (var sample in probe.PositiveSamples())
        {
            for (var i = 0; i < positions.Length; i++)
            {
                var position = positions[i];
                var isNegative = position < isSpecies.Length && !isSpecies[position] && signs.Next(2) == 1;
                var isHeld = position >= held.Start.Value && position < held.End.Value;
                registers[i] = isHeld ? density : isNegative ? -sample[position] : sample[position];
            }

            interpreter.Run(registers);
            yield return registers[interpreter.RootRegisters[0]];
        }
    }
}
