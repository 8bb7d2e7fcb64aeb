namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Gathers a listing's operations into runs of one kind. The machine then jumps once a run, and the operations of a run
/// seldom wait for each other.
/// </summary>
internal static class TapeOrder
{
    /// <summary>How many runs back an operation may move. More would keep too many values live for the cache.</summary>
    private const int MostRunsBack = 48;

    /// <summary>The numbers of the operations' values.</summary>
    public static int[] Of(Listing listing)
    {
        var runOf = new int[listing.Values];
        var codeOfRun = new int[listing.Operations.Length];
        var runs = 0;
        foreach (var value in listing.Order)
        {
            // An operation joins the first run of its kind that comes after those of its operands.
            ref readonly var operation = ref listing.OperationOf(value);
            var run = Math.Max(0, runs - MostRunsBack);
            foreach (var operand in operation.Operands)
            {
                if (operand >= listing.FirstOperation)
                {
                    run = Math.Max(run, runOf[operand] + 1);
                }
            }

            var code = TapeMachine.CodeOf(operation.Op, operation.Signs);
            while (run < runs && codeOfRun[run] != code)
            {
                run++;
            }

            runOf[value] = run;
            codeOfRun[run] = code;
            runs = Math.Max(runs, run + 1);
        }

        var depthFirst = new int[listing.Operations.Length];
        for (var index = 0; index < depthFirst.Length; index++)
        {
            depthFirst[index] = listing.FirstOperation + index;
        }

        return CountingSort.ByKey(depthFirst, runOf, largestKey: runs);
    }
}
