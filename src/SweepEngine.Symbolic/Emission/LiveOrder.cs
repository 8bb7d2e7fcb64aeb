namespace SweepEngine.Symbolic.Emission;

/// <summary>
/// An order of a graph's operations that keeps few numbers alive, for a GPU thread's registers. Left depth first, a tangent
/// would come after the whole step that it differentiates, and every value of every stage would wait for it.
/// </summary>
internal sealed class LiveOrder
{
    private readonly HashSet<Sym> roots;
    private readonly ILookup<Sym, Sym> readers;

    public LiveOrder(IReadOnlyList<Sym> values)
    {
        roots = [.. values];
        var depthFirst = Graph.Order(values).FindAll(IsOperation);
        readers = depthFirst.SelectMany(node => node.Operands.Distinct(), (node, operand) => (node, operand))
            .ToLookup(edge => edge.operand, edge => edge.node);

        // Shared values by their depth, so that chains which feed on each other keep pace.
        var depths = new Dictionary<Sym, int>();
        depthFirst.ForEach(node => depths[node] = 1 + node.Operands.Max(operand => depths.GetValueOrDefault(operand)));
        var shared = depthFirst.Where(node => readers[node].Count() > 1).OrderBy(node => depths[node]);
        var inStages = Graph.Order([.. shared, .. values]).FindAll(IsOperation);
        Operations = new[] { depthFirst, inStages }.Select(order => Hastened(Delayed(order)))
            .MinBy(order => Alive(order, _ => false).DefaultIfEmpty().Max())!;
    }

    public List<Sym> Operations { get; }

    /// <summary>After each operation, how many numbers are still needed.</summary>
    /// <param name="isHeld">Whether a variable is in a register from the start, rather than from its first use.</param>
    public int[] Alive(Predicate<Sym> isHeld) => Alive(Operations, isHeld);

    private static bool IsOperation(Sym node) => node.Operands.Length > 0;

    private static bool TakesRegister(Sym node) => IsOperation(node) && !node.IsCondition;

    private int[] Alive(List<Sym> order, Predicate<Sym> isHeld)
    {
        var (left, counts) = (readers.ToDictionary(group => group.Key, group => group.Count()), new int[order.Count]);
        HashSet<Sym> alive = [.. left.Keys.Where(node => node.Op == Op.Variable && isHeld(node))];
        foreach (var (place, node) in order.Index())
        {
            alive.UnionWith(node.Operands.Append(node).Where(value => value.Op == Op.Variable || TakesRegister(value)));
            alive.ExceptWith(node.Operands.Distinct().Where(operand => --left[operand] == 0 && !roots.Contains(operand)));
            counts[place] = alive.Count;
        }

        return counts;
    }

    /// <summary>From the end backwards, an operation goes as late as it can without keeping more alive.</summary>
    private List<Sym> Delayed(List<Sym> order)
    {
        var places = order.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        var waiting = order.ToDictionary(node => node, node => readers[node].Count());
        var (needed, placed, result) = (new HashSet<Sym>(roots), new HashSet<Sym>(), new List<Sym>());
        var ready = new PriorityQueue<Sym, (bool IsDear, int FromEnd)>();
        void Offer(Sym node)
        {
            if (waiting.GetValueOrDefault(node, 1) == 0 && !placed.Contains(node))
            {
                var added = node.Operands.Distinct().Count(operand => TakesRegister(operand) && !needed.Contains(operand));
                ready.Enqueue(node, (added > (TakesRegister(node) ? 1 : 0), -places[node]));
            }
        }

        order.ForEach(Offer);
        while (ready.TryDequeue(out var node, out _))
        {
            if (!placed.Add(node))
            {
                continue;
            }

            result.Add(node);
            foreach (var operand in node.Operands.Distinct().Where(IsOperation))
            {
                waiting[operand]--;
                Array.ForEach([operand, .. needed.Add(operand) ? readers[operand] : []], Offer);
            }
        }

        result.Reverse();
        return result;
    }

    /// <summary>
    /// An operation goes as soon as it is the last reader of a value, so a sum absorbs each term as it appears.
    /// </summary>
    private List<Sym> Hastened(List<Sym> order)
    {
        var left = readers.ToDictionary(group => group.Key, group => group.Count());
        var (placed, result, pending) = (new HashSet<Sym>(), new List<Sym>(), new Stack<Sym>(Enumerable.Reverse(order)));
        bool IsFree(Sym node) => Array.TrueForAll(node.Operands, operand => !IsOperation(operand) || placed.Contains(operand))
            && (node.IsCondition || Array.Exists(node.Operands, operand =>
                TakesRegister(operand) && left[operand] == 1 && !roots.Contains(operand)));
        while (pending.TryPop(out var node))
        {
            if (!placed.Add(node))
            {
                continue;
            }

            result.Add(node);
            var nearlySpent = node.Operands.Distinct().Where(operand => --left[operand] == 1).ToList();
            foreach (var next in nearlySpent.Prepend(node).SelectMany(value => readers[value]).Where(IsFree))
            {
                pending.Push(next);
            }
        }

        return result;
    }
}
