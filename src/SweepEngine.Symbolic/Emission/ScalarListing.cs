namespace SweepEngine.Symbolic.Emission;

/// <summary>
/// A graph's operations in the order for a GPU thread, whose registers are what limits it. The processor hides latency
/// behind other threads, so the order with the fewest live values is taken.
/// </summary>
internal sealed class ScalarListing : IStraightLineCode
{
    private readonly Walk walk;
    private readonly bool[] isRoot;
    private readonly ListScheduler scheduler;
    private readonly int[] order;

    public ScalarListing(IReadOnlyList<Sym> roots)
    {
        walk = new Walk(roots);
        isRoot = new bool[walk.Count];
        foreach (var root in walk.Roots)
        {
            isRoot[root] = true;
        }

        scheduler = new ListScheduler(this);
        int[][] starts = [scheduler.DepthFirst(), scheduler.ByDepth(countsRepeats: false)];
        order = starts.Select(scheduler.BottomUp).Select(scheduler.TopDown).MinBy(scheduler.RegisterPressure)!;
        Operations = [.. order.Select(place => walk[place])];
    }

    public List<Sym> Operations { get; }

    public int Values => walk.Count;

    /// <summary>After each operation, how many numbers are in registers.</summary>
    public int[] LiveCounts() => scheduler.LiveCounts(order);

    public ReadOnlySpan<int> OperandsOf(int value) => walk.OperandsOf(value);

    /// <summary>Conditions have predicate registers of their own, and the roots are stored only at the end.</summary>
    public Lifetime LifetimeOf(int value)
    {
        var node = walk[value];
        var isNumber = node.Op == Op.Variable || (node.Operands.Length > 0 && !node.IsCondition);
        if (!isNumber)
        {
            return Lifetime.None;
        }

        return isRoot[value] ? Lifetime.UntilEnd : Lifetime.UntilLastRead;
    }
}
