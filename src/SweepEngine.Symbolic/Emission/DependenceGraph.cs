namespace SweepEngine.Symbolic.Emission;

/// <summary>
/// Which values each operation reads, and which operations read each value. Neither list has repeats.
/// </summary>
internal sealed class DependenceGraph
{
    /// <summary>
    /// The lists lie end to end in one array, and a second array says where each value's list starts.
    /// </summary>
    private readonly int[] operands;
    private readonly int[] firstOperand;
    private readonly int[] readers;
    private readonly int[] firstReader;

    public DependenceGraph(IStraightLineCode code)
    {
        var values = code.Values;
        operands = new int[OperandPlaces.Capacity * values];
        firstOperand = new int[values + 1];
        firstReader = new int[values + 1];
        var edges = 0;
        for (var value = 0; value < values; value++)
        {
            var own = code.OperandsOf(value);
            for (var i = 0; i < own.Length; i++)
            {
                // With at most three operands, a repeat equals the first or the one before it.
                var isRepeat = i > 0 && (own[i] == own[0] || own[i] == own[i - 1]);
                if (!isRepeat)
                {
                    operands[edges++] = own[i];
                    firstReader[own[i] + 1]++;
                }
            }

            firstOperand[value + 1] = edges;
        }

        for (var value = 0; value < values; value++)
        {
            firstReader[value + 1] += firstReader[value];
        }

        readers = new int[edges];
        var listed = new int[values];
        for (var value = 0; value < values; value++)
        {
            foreach (var operand in OperandsOf(value))
            {
                readers[firstReader[operand] + listed[operand]++] = value;
            }
        }
    }

    public bool IsOperation(int value) => firstOperand[value + 1] > firstOperand[value];

    public ReadOnlySpan<int> OperandsOf(int value) =>
        new(operands, firstOperand[value], firstOperand[value + 1] - firstOperand[value]);

    public ReadOnlySpan<int> ReadersOf(int value) =>
        new(readers, firstReader[value], firstReader[value + 1] - firstReader[value]);

    /// <summary>How many operations read each value, in a new array.</summary>
    public int[] ReaderCounts()
    {
        var counts = new int[firstReader.Length - 1];
        for (var value = 0; value < counts.Length; value++)
        {
            counts[value] = firstReader[value + 1] - firstReader[value];
        }

        return counts;
    }
}
