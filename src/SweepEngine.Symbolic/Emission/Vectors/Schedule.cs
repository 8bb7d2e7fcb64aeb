namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>Which parts of a multiply-add the instruction itself negates.</summary>
internal readonly record struct Signs(bool NegateProduct, bool NegateAddend);

/// <summary>A node with the operands that its instruction reads.</summary>
internal sealed record Operation(Sym Node, Sym[] Operands, Signs Signs);

/// <summary>Puts a graph's operations in an order that keeps few values alive.</summary>
internal static class Schedule
{
    /// <summary>
    /// Depth first, except that an operation goes as soon as it is the last reader of a value. That way a running sum
    /// absorbs each term when the term appears.
    /// </summary>
    public static List<Operation> Of(IReadOnlyList<Sym> roots, bool foldSigns)
    {
        var operations = Needed(roots, foldSigns);
        var readers = new Dictionary<Sym, List<Operation>>();
        foreach (var operation in operations)
        {
            readers[operation.Node] = [];
            foreach (var operand in operation.Operands)
            {
                if (readers.TryGetValue(operand, out var list) && (list.Count == 0 || !ReferenceEquals(list[^1], operation)))
                {
                    list.Add(operation);
                }
            }
        }

        var ordered = new List<Operation>(operations.Count);
        var placed = new HashSet<Sym>();
        var pending = new Stack<Operation>();
        Predicate<Sym> isAvailable = operand => operand.Operands.Length == 0 || placed.Contains(operand);
        Predicate<Sym> diesHere = operand => readers.TryGetValue(operand, out var list) && list.Count == 1;
        foreach (var next in operations)
        {
            pending.Push(next);
            while (pending.TryPop(out var operation))
            {
                if (!placed.Add(operation.Node))
                {
                    continue;
                }

                ordered.Add(operation);
                foreach (var operand in operation.Operands)
                {
                    if (readers.TryGetValue(operand, out var list) && Remove(list, operation) && list.Count == 1)
                    {
                        Offer(list[0]);
                    }
                }

                readers[operation.Node].ForEach(Offer);
            }
        }

        return ordered;

        void Offer(Operation candidate)
        {
            if (Array.TrueForAll(candidate.Operands, isAvailable) && Array.Exists(candidate.Operands, diesHere))
            {
                pending.Push(candidate);
            }
        }
    }

    private static bool Remove(List<Operation> readers, Operation operation) =>
        readers.RemoveAll(reader => ReferenceEquals(reader, operation)) > 0;

    private static List<Operation> Needed(IReadOnlyList<Sym> roots, bool foldSigns)
    {
        var order = Graph.Order(roots);
        var needed = new HashSet<Sym>(roots);
        var operations = new List<Operation>();
        for (var i = order.Count - 1; i >= 0; i--)
        {
            var node = order[i];
            if (node.Operands.Length > 0 && needed.Contains(node))
            {
                var folds = foldSigns && node.Op == Op.MultiplyAdd;
                var operation = folds ? WithSignsFolded(node) : new(node, node.Operands, default);
                operations.Add(operation);
                needed.UnionWith(operation.Operands);
            }
        }

        operations.Reverse();
        return operations;
    }

    private static Operation WithSignsFolded(Sym node)
    {
        bool Negated(int operand) => node.Operands[operand].Op == Op.Negate;
        var operands = Array.ConvertAll(node.Operands, operand => operand.Op == Op.Negate ? operand.Operands[0] : operand);
        return new(node, operands, new Signs(Negated(0) != Negated(1), Negated(2)));
    }
}
