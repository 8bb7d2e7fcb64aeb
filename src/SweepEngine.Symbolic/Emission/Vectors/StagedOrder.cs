namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Depth first, a tangent comes after the whole step that it differentiates, and every value of every stage waits for it
/// in memory. Taking the shared values by their depth lets the two keep pace.
/// </summary>
internal static class StagedOrder
{
    /// <summary>Depth first keeps a chain's values in registers, so it stands unless it needs this much more memory.</summary>
    private const double Advantage = 1.5;

    /// <summary>Indices of the listing's operations, in whichever order serves better.</summary>
    public static int[] Of(Listing listing)
    {
        var listed = new int[listing.Operations.Length];
        for (var index = 0; index < listed.Length; index++)
        {
            listed[index] = index;
        }

        var alive = MostAlive(listing, listed);
        return alive > 2 * VectorInstructions.Registers && ByDepth(listing) is var staged
            && Advantage * MostAlive(listing, staged) < alive ? staged : listed;
    }

    private static int[] ByDepth(Listing listing)
    {
        var (operations, first) = (listing.Operations, listing.FirstOperation);
        int[] depths = new int[listing.Values], readers = new int[listing.Values], starts = new int[operations.Length + 2];
        for (var index = 0; index < operations.Length; index++)
        {
            foreach (var operand in operations[index].Operands)
            {
                depths[first + index] = Math.Max(depths[first + index], depths[operand] + 1);
                readers[operand]++;
            }

            starts[depths[first + index] + 1]++;
        }

        for (var depth = 1; depth < starts.Length; depth++)
        {
            starts[depth] += starts[depth - 1];
        }

        var sorted = new int[operations.Length];
        for (var index = 0; index < operations.Length; index++)
        {
            sorted[starts[depths[first + index]]++] = index;
        }

        // A value with one reader comes just before it. These form a tree, which is listed here from its root back.
        var (order, pending, placed) = (new int[operations.Length], new Stack<int>(), operations.Length);
        for (var position = sorted.Length - 1; position >= 0; position--)
        {
            if (readers[first + sorted[position]] != 1)
            {
                pending.Push(sorted[position]);
            }

            while (pending.TryPop(out var index))
            {
                order[--placed] = index;
                foreach (var operand in operations[index].Operands)
                {
                    if (operand >= first && readers[operand] == 1)
                    {
                        pending.Push(operand - first);
                    }
                }
            }
        }

        return order;
    }

    private static int MostAlive(Listing listing, int[] order)
    {
        var (isAlive, alive, most) = (new bool[listing.Values], 0, 0);
        for (var position = order.Length - 1; position >= 0; position--)
        {
            alive -= isAlive[listing.FirstOperation + order[position]] ? 1 : 0;
            foreach (var operand in listing.Operations[order[position]].Operands)
            {
                alive += operand >= listing.FirstOperation && !isAlive[operand] ? 1 : 0;
                isAlive[operand] = true;
            }

            most = Math.Max(most, alive);
        }

        return most;
    }
}
