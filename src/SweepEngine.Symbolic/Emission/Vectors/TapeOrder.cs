namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Gathers a listing's operations into runs of one kind. The machine then jumps once a run, and the operations of a run
/// seldom wait for each other.
/// </summary>
internal static class TapeOrder
{
    /// <summary>How many runs back an operation may move. More would keep too many values alive for the cache.</summary>
    private const int Reach = 48;

    /// <summary>Indices of the listing's operations.</summary>
    public static int[] Of(Listing listing)
    {
        var operations = listing.Operations;
        int[] runOf = new int[operations.Length], codeOfRun = new int[operations.Length], starts = new int[operations.Length + 1];
        var runs = 0;
        foreach (var index in listing.Order)
        {
            var run = Math.Max(0, runs - Reach);
            foreach (var operand in operations[index].Operands)
            {
                run = operand < listing.FirstOperation ? run : Math.Max(run, runOf[operand - listing.FirstOperation] + 1);
            }

            var code = TapeMachine.CodeOf(operations[index].Op, operations[index].Signs);
            while (run < runs && codeOfRun[run] != code)
            {
                run++;
            }

            (runOf[index], codeOfRun[run], runs) = (run, code, Math.Max(runs, run + 1));
            starts[run + 1]++;
        }

        for (var run = 0; run < runs; run++)
        {
            starts[run + 1] += starts[run];
        }

        var order = new int[operations.Length];
        for (var index = 0; index < operations.Length; index++)
        {
            order[starts[runOf[index]]++] = index;
        }

        return order;
    }
}
