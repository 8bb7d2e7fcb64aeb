using System.Runtime.CompilerServices;

namespace SweepEngine.Symbolic;

/// <summary>
/// A topological order of the nodes under some roots: each comes once, after its operands. A node's place is its index
/// here, so whatever is learned about the nodes can be kept in plain arrays. The order depends on the graph's shape
/// alone.
/// </summary>
internal sealed class Walk
{
    private const int FirstBits = 6;

    /// <summary>A larger table is outside the cache and slow to fill again, so it grows in larger steps.</summary>
    private const int ManyNodes = 1 << 16;

    private Sym[] nodes = new Sym[1 << (FirstBits - 1)];
    private OperandPlaces[] operands = new OperandPlaces[1 << (FirstBits - 1)];

    /// <summary>An open hash table of places, counted from 1, that is at most half full.</summary>
    private int[] table = new int[1 << FirstBits];
    private int shift = 32 - FirstBits;

    public Walk(IEnumerable<Sym> roots)
    {
        var wanted = roots as Sym[] ?? [.. roots];
        var path = new Visit[16];
        Roots = new int[wanted.Length];
        for (var i = 0; i < wanted.Length; i++)
        {
            var place = PlaceOf(wanted[i]);
            Roots[i] = place >= 0 ? place : Descend(wanted[i], ref path);
        }
    }

    /// <summary>The place of each root.</summary>
    public int[] Roots { get; }

    public int Count { get; private set; }

    public ReadOnlySpan<Sym> Nodes => new(nodes, 0, Count);

    public Sym this[int place] => nodes[place];

    public ReadOnlySpan<int> OperandsOf(int place) => operands[place][..nodes[place].Operands.Length];

    /// <summary>-1 for a node that is not under the roots.</summary>
    public int PlaceOf(Sym node) => table[Find(node)] - 1;

    /// <summary>
    /// What stands at the places of a node's operands. It is the node's own array if nothing differs.
    /// </summary>
    public Sym[] OperandsFrom(int place, Sym[] rebuilt)
    {
        var own = nodes[place].Operands;
        var result = own;
        for (var i = 0; i < own.Length; i++)
        {
            var operand = rebuilt[operands[place][i]];
            if (operand == own[i])
            {
                continue;
            }

            if (result == own)
            {
                result = Copy(own);
            }

            result[i] = operand;
        }

        return result;
    }

    public Sym[] RootsFrom(Sym[] rebuilt)
    {
        var roots = new Sym[Roots.Length];
        for (var i = 0; i < roots.Length; i++)
        {
            roots[i] = rebuilt[Roots[i]];
        }

        return roots;
    }

    /// <summary>Each value at the place of its key, and null at all other places.</summary>
    public Sym?[] Spread(IEnumerable<Sym> keys, IEnumerable<Sym> values)
    {
        var spread = new Sym?[Count];
        using var value = values.GetEnumerator();
        foreach (var key in keys)
        {
            if (!value.MoveNext())
            {
                throw new ArgumentException("Too few values.", nameof(values));
            }

            if (PlaceOf(key) is >= 0 and var place)
            {
                spread[place] = value.Current;
            }
        }

        return spread;
    }

    /// <summary>The roots, with some nodes replaced.</summary>
    public Sym[] Substitute(IEnumerable<Sym> keys, IEnumerable<Sym> values)
    {
        var rebuilt = Spread(keys, values);
        for (var place = 0; place < rebuilt.Length; place++)
        {
            rebuilt[place] ??= nodes[place].With(OperandsFrom(place, rebuilt!));
        }

        return RootsFrom(rebuilt!);
    }

    /// <summary>For each place, whether its node is one of the variables or depends on one.</summary>
    public bool[] Dependents(IEnumerable<Sym> variables)
    {
        var depends = new bool[Count];
        foreach (var variable in variables)
        {
            if (PlaceOf(variable) is >= 0 and var place)
            {
                depends[place] = true;
            }
        }

        for (var place = 0; place < depends.Length; place++)
        {
            foreach (var operand in OperandsOf(place))
            {
                depends[place] |= depends[operand];
            }
        }

        return depends;
    }

    /// <summary>
    /// The largest parts under some places that do not change, other than literals. They are numbers, since a condition
    /// is cheaper to recompute than to store.
    /// </summary>
    public Sym[] Unchanging(ReadOnlySpan<int> under, bool[] changes)
    {
        var isRead = new bool[Count];
        foreach (var root in under)
        {
            isRead[root] = true;
        }

        var parts = new List<Sym>();
        for (var place = Count - 1; place >= 0; place--)
        {
            var node = nodes[place];
            if (!isRead[place] || node.IsConstant)
            {
                continue;
            }

            if (!changes[place] && !node.IsCondition && !node.IsArray)
            {
                parts.Add(node);
                continue;
            }

            foreach (var operand in OperandsOf(place))
            {
                isRead[operand] = true;
            }
        }

        return [.. parts];
    }

    /// <summary>Written out, because the framework's ways to copy an array take longer for so few elements.</summary>
    private static Sym[] Copy(Sym[] few) => few.Length switch
    {
        1 => [few[0]],
        2 => [few[0], few[1]],
        _ => [few[0], few[1], few[2]],
    };

    /// <summary>Does not recurse, because an unrolled method is thousands of nodes deep.</summary>
    private int Descend(Sym root, ref Visit[] path)
    {
        var depth = 0;
        path[0] = new Visit { Node = root };
        while (true)
        {
            ref var visit = ref path[depth];
            if (visit.Next == visit.Node.Operands.Length)
            {
                var place = Add(visit.Node, visit.Operands);
                if (--depth < 0)
                {
                    return place;
                }

                path[depth].Operands[path[depth].Next++] = place;
            }
            else if (visit.Node.Operands[visit.Next] is var operand && PlaceOf(operand) is >= 0 and var place)
            {
                visit.Operands[visit.Next++] = place;
            }
            else
            {
                if (++depth == path.Length)
                {
                    Array.Resize(ref path, 2 * depth);
                }

                path[depth].Node = operand;
                path[depth].Next = 0;
            }
        }
    }

    private int Add(Sym node, OperandPlaces places)
    {
        if (Count == nodes.Length)
        {
            var bits = Count < ManyNodes ? 1 : 2;
            Array.Resize(ref nodes, Count << bits);
            Array.Resize(ref operands, Count << bits);
            table = new int[2 * Count << bits];
            shift -= bits;
            for (var place = 0; place < Count; place++)
            {
                table[Find(nodes[place])] = place + 1;
            }
        }

        nodes[Count] = node;
        operands[Count] = places;
        table[Find(node)] = ++Count;
        return Count - 1;
    }

    /// <summary>The entry of the table that holds the node, or the empty one that would.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(Sym node)
    {
        var entry = node.GetHashCode() >>> shift;
        while (table[entry] != 0 && nodes[table[entry] - 1] != node)
        {
            entry = (entry + 1) & (table.Length - 1);
        }

        return entry;
    }

    private struct Visit
    {
        public Sym Node;
        public int Next;
        public OperandPlaces Operands;
    }
}

/// <summary>Room for the places of one node's operands.</summary>
[InlineArray(Capacity)]
internal struct OperandPlaces
{
    /// <summary>No operation has more operands.</summary>
    public const int Capacity = 3;

    private int first;
}
