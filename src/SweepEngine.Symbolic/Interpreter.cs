namespace SweepEngine.Symbolic;

/// <summary>Evaluates a graph without compiling it, for the few values needed while a study is checked or planned.</summary>
internal sealed class Interpreter
{
    private readonly Sym[] nodes;
    private readonly int[] operandPlaces;
    private readonly int[] rootPlaces;
    private readonly int variableCount;

    public Interpreter(IReadOnlyList<Sym> variables, IReadOnlyList<Sym> roots)
    {
        variableCount = variables.Count;
        nodes = [.. Graph.Order([.. variables, .. roots])];
        operandPlaces = new int[3 * nodes.Length];
        var places = new Dictionary<Sym, int>();
        for (var i = 0; i < nodes.Length; i++)
        {
            if (nodes[i].Op == Op.Variable && i >= variableCount)
            {
                throw new ArgumentException($"The variable {nodes[i]} has no value.", nameof(variables));
            }

            places[nodes[i]] = i;
            for (var k = 0; k < nodes[i].Operands.Length; k++)
            {
                operandPlaces[3 * i + k] = places[nodes[i].Operands[k]];
            }
        }

        rootPlaces = [.. roots.Select(root => places[root])];
    }

    /// <summary>The roots' values, given the variables' values in the order they were listed.</summary>
    public double[] Evaluate(params ReadOnlySpan<double> arguments)
    {
        var values = new double[nodes.Length];
        arguments[..variableCount].CopyTo(values);
        for (var i = variableCount; i < nodes.Length; i++)
        {
            var node = nodes[i];
            double a = values[operandPlaces[3 * i]], b = values[operandPlaces[3 * i + 1]], c = values[operandPlaces[3 * i + 2]];
            values[i] = node switch
            {
                { Operands: [] } => node.Value,
                { Routine: { } routine } => a != 0 ? new Interpreter([routine.Argument], [routine.Result]).Evaluate(b)[0] : c,
                _ => Arithmetic.Apply(node.Op, a, b, c),
            };
        }

        var results = new double[rootPlaces.Length];
        for (var i = 0; i < results.Length; i++)
        {
            results[i] = values[rootPlaces[i]];
        }

        return results;
    }
}
