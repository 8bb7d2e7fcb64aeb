namespace SweepEngine.Symbolic.Emission;

/// <summary>
/// Orders straight-line code so that few values are live at once, and few must be spilled from registers to memory. An
/// order lists the operations, each after its operands. No order changes a result.
/// </summary>
/// <remarks>
/// There are two orders to start from, <see cref="DepthFirst"/> and <see cref="ByDepth"/>, and two passes of list
/// scheduling that improve one, <see cref="TopDown"/> and <see cref="BottomUp"/>. Both passes take first whichever
/// operation needs no further register, and otherwise follow the order that they were given.
/// </remarks>
internal sealed class ListScheduler
{
    private readonly IStraightLineCode code;
    private readonly Lifetime[] lifetimes;
    private readonly int operations;

    public ListScheduler(IStraightLineCode code)
    {
        this.code = code;
        Dependences = new DependenceGraph(code);
        lifetimes = new Lifetime[code.Values];
        for (var value = 0; value < lifetimes.Length; value++)
        {
            lifetimes[value] = code.LifetimeOf(value);
            operations += Dependences.IsOperation(value) ? 1 : 0;
        }
    }

    public DependenceGraph Dependences { get; }

    /// <summary>Each result is finished before the next is begun, which keeps a chain's values in registers.</summary>
    public int[] DepthFirst()
    {
        var order = new int[operations];
        var placed = 0;
        for (var value = 0; value < lifetimes.Length; value++)
        {
            if (Dependences.IsOperation(value))
            {
                order[placed++] = value;
            }
        }

        return order;
    }

    /// <summary>
    /// Shared values go in the order of their depth, and a value that is used once goes just before its use. Chains
    /// that feed each other then keep pace. Depth first, a tangent would come after the whole step that it
    /// differentiates, and every value of every stage would stay live until then.
    /// </summary>
    /// <param name="countsRepeats">
    /// Whether a value counts as shared if one operation reads it twice, as a square does. On the gallery's models that
    /// keeps fewer values live in vector code, and more in a GPU's.
    /// </param>
    public int[] ByDepth(bool countsRepeats)
    {
        var uses = new int[lifetimes.Length];
        var depths = new int[lifetimes.Length];
        for (var value = 0; value < lifetimes.Length; value++)
        {
            foreach (var operand in countsRepeats ? code.OperandsOf(value) : Dependences.OperandsOf(value))
            {
                depths[value] = Math.Max(depths[value], depths[operand] + 1);
                uses[operand]++;
            }
        }

        // The values that are used once form a tree under each of the others. It is listed from its root backwards.
        var sorted = CountingSort.ByKey(DepthFirst(), depths, largestKey: operations);
        var order = new int[operations];
        var unplaced = operations;
        var pending = new Stack<int>();
        for (var position = sorted.Length - 1; position >= 0; position--)
        {
            if (uses[sorted[position]] != 1)
            {
                pending.Push(sorted[position]);
            }

            while (pending.TryPop(out var operation))
            {
                order[--unplaced] = operation;
                foreach (var operand in Dependences.OperandsOf(operation))
                {
                    if (uses[operand] == 1 && Dependences.IsOperation(operand))
                    {
                        pending.Push(operand);
                    }
                }
            }
        }

        return order;
    }

    /// <summary>
    /// Moves an operation up to where its operands are ready, if it needs no further register there. A running sum then
    /// absorbs each term as soon as the term appears.
    /// </summary>
    public int[] TopDown(int[] priority)
    {
        var order = new int[operations];
        var placed = 0;
        var isPlaced = new bool[lifetimes.Length];
        var readersLeft = Dependences.ReaderCounts();
        var pending = new Stack<int>();

        bool HasOneReaderLeft(int value) => readersLeft[value] == 1 && lifetimes[value] == Lifetime.UntilLastRead;

        void OfferReadersOf(int value)
        {
            foreach (var reader in Dependences.ReadersOf(value))
            {
                var isReady = !isPlaced[reader];
                var needsRegister = lifetimes[reader] != Lifetime.None;
                foreach (var operand in Dependences.OperandsOf(reader))
                {
                    // The last reader of a result takes over its register. An input may not have been loaded yet.
                    if (Dependences.IsOperation(operand))
                    {
                        isReady &= isPlaced[operand];
                        needsRegister &= !HasOneReaderLeft(operand);
                    }
                }

                if (isReady && !needsRegister)
                {
                    pending.Push(reader);
                }
            }
        }

        foreach (var next in priority)
        {
            pending.Push(next);
            while (pending.TryPop(out var operation))
            {
                if (isPlaced[operation])
                {
                    continue;
                }

                order[placed++] = operation;
                isPlaced[operation] = true;
                foreach (var operand in Dependences.OperandsOf(operation))
                {
                    readersLeft[operand]--;
                    if (HasOneReaderLeft(operand))
                    {
                        OfferReadersOf(operand);
                    }
                }

                OfferReadersOf(operation);
            }
        }

        return order;
    }

    /// <summary>
    /// Moves an operation down to just before its first reader, if that keeps no more values live. The order is built
    /// from its end, where an operation is ready once all its readers have been placed.
    /// </summary>
    public int[] BottomUp(int[] priority)
    {
        var order = new int[operations];
        var unplaced = operations;
        var isPlaced = new bool[lifetimes.Length];
        var readersLeft = Dependences.ReaderCounts();
        var isLive = Array.ConvertAll(lifetimes, lifetime => lifetime == Lifetime.UntilEnd);
        var positions = new int[lifetimes.Length];
        var ready = new PriorityQueue<int, int>();

        void Offer(int operation)
        {
            if (readersLeft[operation] > 0 || isPlaced[operation])
            {
                return;
            }

            var furtherRegisters = lifetimes[operation] == Lifetime.None ? 0 : -1;
            foreach (var operand in Dependences.OperandsOf(operation))
            {
                if (Dependences.IsOperation(operand) && lifetimes[operand] != Lifetime.None && !isLive[operand])
                {
                    furtherRegisters++;
                }
            }

            // The least comes first: those that need no further register, and of equals the latest.
            ready.Enqueue(operation, (furtherRegisters > 0 ? operations : 0) - positions[operation]);
        }

        for (var position = 0; position < priority.Length; position++)
        {
            positions[priority[position]] = position;
            Offer(priority[position]);
        }

        while (ready.TryDequeue(out var operation, out _))
        {
            if (isPlaced[operation])
            {
                continue;
            }

            order[--unplaced] = operation;
            isPlaced[operation] = true;
            foreach (var operand in Dependences.OperandsOf(operation))
            {
                if (!Dependences.IsOperation(operand))
                {
                    continue;
                }

                readersLeft[operand]--;
                var wasLive = isLive[operand];
                isLive[operand] = true;
                Offer(operand);
                if (!wasLive)
                {
                    // Its other readers can now use it at no cost, which may raise their priority.
                    foreach (var reader in Dependences.ReadersOf(operand))
                    {
                        Offer(reader);
                    }
                }
            }
        }

        return order;
    }

    /// <summary>After each operation of an order, how many values are in registers.</summary>
    public int[] LiveCounts(int[] order)
    {
        var counts = new int[order.Length];
        var readersLeft = Dependences.ReaderCounts();
        var isLive = new bool[lifetimes.Length];
        var live = 0;

        void Update(int value)
        {
            var staysLive = lifetimes[value] == Lifetime.UntilEnd
                || (lifetimes[value] == Lifetime.UntilLastRead && readersLeft[value] > 0);
            live += (staysLive ? 1 : 0) - (isLive[value] ? 1 : 0);
            isLive[value] = staysLive;
        }

        for (var position = 0; position < order.Length; position++)
        {
            Update(order[position]);
            foreach (var operand in Dependences.OperandsOf(order[position]))
            {
                readersLeft[operand]--;
                Update(operand);
            }

            counts[position] = live;
        }

        return counts;
    }

    /// <summary>The most values that an order has in registers at once.</summary>
    public int RegisterPressure(int[] order)
    {
        var most = 0;
        foreach (var count in LiveCounts(order))
        {
            most = Math.Max(most, count);
        }

        return most;
    }
}
