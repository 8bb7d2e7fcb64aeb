using System.Runtime.CompilerServices;

namespace SweepEngine.Symbolic;

/// <summary>
/// Numbers that every row of a pass can read at an index of its own, and that never change. In a graph it is a known
/// whose value is the address of its first element, so operations on it take plain numbers as all others do. The
/// index of its last element is stored before the first.
/// </summary>
internal sealed unsafe class SharedArray
{
    private readonly double[] storage;
    private readonly Lazy<BucketSearch> search;
    private readonly Interval bounds = new(double.PositiveInfinity, double.NegativeInfinity);

    /// <param name="values">At least one.</param>
    public SharedArray(ReadOnlySpan<double> values)
    {
        storage = GC.AllocateUninitializedArray<double>(values.Length + 1, pinned: true);
        storage[0] = values.Length - 1;
        values.CopyTo(storage.AsSpan(1));
        foreach (var value in values)
        {
            bounds = new Interval(Math.Min(bounds.Low, value), Math.Max(bounds.High, value));
        }

        var address = (double)(nuint)Unsafe.AsPointer(ref storage[1]);
        Node = new Sym(Op.Known, [], address, payload: this);
        LoweredNode = new Sym(Op.Constant, [], address, "array", this);
        search = new Lazy<BucketSearch>(() => new BucketSearch(this));
    }

    public int Length => storage.Length - 1;

    public ReadOnlySpan<double> Values => storage.AsSpan(1);

    /// <summary>What a device needs a copy of: the last index, and then the values.</summary>
    public ReadOnlySpan<double> Storage => storage;

    /// <summary>Stands for it in a graph, and keeps it alive.</summary>
    public Sym Node { get; }

    /// <summary>The same, as the constant that lowering makes of it.</summary>
    public Sym LoweredNode { get; }

    /// <summary>The element at a whole index. An index beyond an end gives that end, and NaN the first.</summary>
    public Sym this[Sym index] => Simplifier.Make(Op.Lookup, Node, index);

    /// <summary>The value of <see cref="Op.Lookup"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Element(double address, double index)
    {
        var first = (double*)(long)address;
        return first[index > 0 ? (int)(index < first[-1] ? index : first[-1]) : 0];
    }

    /// <summary>The value of <see cref="Op.Rank"/>, by bisection.</summary>
    public static double Count(double address, double x)
    {
        var first = (double*)(long)address;
        var low = 0;
        var high = (int)first[-1] + 1;
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            (low, high) = first[middle] <= x ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>How many elements are at most x, or 0 for NaN. They must be finite, and rise.</summary>
    public Sym Rank(Sym x) => Simplifier.Make(Op.Rank, Node, x);

    /// <summary>The same, in operations that the emitters know.</summary>
    public Sym LoweredRank(Sym x) => search.Value.Rank(x);

    /// <summary>Bounds on the elements at some indices.</summary>
    public Interval BoundsAt(Interval index) =>
        index.Low == index.High ? Interval.Point(Element(Node.Value, index.Low)) : bounds;
}
