using System.Diagnostics.CodeAnalysis;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>Which parts of a multiply-add the instruction itself negates.</summary>
internal readonly record struct Signs(bool NegateProduct, bool NegateAddend);

/// <summary>An instruction, with the numbers of the values that it reads.</summary>
internal readonly struct Operation(Sym node, OperandPlaces operands, Signs signs)
{
    private readonly OperandPlaces operands = operands;
    private readonly int count = node.Operands.Length;

    public Op Op { get; } = node.Op;

    public Routine? Routine { get; } = node.Routine;

    public bool IsCondition { get; } = node.IsCondition;

    public Signs Signs => signs;

    [UnscopedRef]
    public ReadOnlySpan<int> Operands => operands[..count];
}

/// <summary>
/// New values for some slots of a frame, all computed from the old ones, as a list of instructions. Its values are
/// numbered: first the slots, then the constants, then the results of the operations.
/// </summary>
internal sealed class Listing
{
    /// <param name="slots">The variable that stands for each slot of the frame.</param>
    /// <param name="assigned">Some of them.</param>
    /// <param name="values">Their new values, lowered.</param>
    /// <param name="foldsSigns">Whether a multiply-add can negate its own operands.</param>
    public Listing(Sym[] slots, Sym[] assigned, Sym[] values, bool foldsSigns)
    {
        var walk = new Walk([.. slots, .. values]);
        var isNeeded = new bool[walk.Count];
        foreach (var root in walk.Roots.AsSpan(slots.Length))
        {
            isNeeded[root] = true;
        }

        int constants = 0, operations = 0;
        for (var place = walk.Count - 1; place >= slots.Length; place--)
        {
            if (isNeeded[place])
            {
                var operation = Read(walk, place, foldsSigns, null);
                (operation.Op == Op.Constant ? ref constants : ref operations)++;
                foreach (var operand in operation.Operands)
                {
                    isNeeded[operand] = true;
                }
            }
        }

        (Slots, Constants, Operations) = (slots.Length, new double[constants], new Operation[operations]);
        var numbers = Number(walk, isNeeded, foldsSigns);
        var stores = new List<Store>();
        for (var i = 0; i < assigned.Length; i++)
        {
            if (assigned[i] != values[i])
            {
                stores.Add(new Store(walk.PlaceOf(assigned[i]), numbers[walk.Roots[slots.Length + i]]));
            }
        }

        Stores = [.. stores];
        ReadsSlot = isNeeded[..slots.Length];
        Order = StagedOrder.Of(this);
    }

    public int Slots { get; }

    public double[] Constants { get; }

    /// <summary>Operands first.</summary>
    public Operation[] Operations { get; }

    /// <summary>Their indices in an order that keeps few values waiting.</summary>
    public int[] Order { get; }

    public Store[] Stores { get; }

    /// <summary>For each slot, whether its old value is used.</summary>
    public bool[] ReadsSlot { get; }

    public int FirstOperation => Slots + Constants.Length;

    public int Values => FirstOperation + Operations.Length;

    private static Operation Read(Walk walk, int place, bool foldsSigns, int[]? numbers)
    {
        var node = walk[place];
        if (node.Operands.Length == 0 && !node.IsConstant)
        {
            throw new InvalidOperationException($"{node} is not a slot of the frame.");
        }

        var (operands, signs) = (default(OperandPlaces), default(Signs));
        for (var i = 0; i < node.Operands.Length; i++)
        {
            var operand = walk.OperandsOf(place)[i];
            if (foldsSigns && node.Op == Op.MultiplyAdd && node.Operands[i].Op == Op.Negate)
            {
                operand = walk.OperandsOf(operand)[0];
                signs = new Signs(signs.NegateProduct ^ i < 2, i == 2);
            }

            operands[i] = numbers?[operand] ?? operand;
        }

        return new Operation(node, operands, signs);
    }

    /// <summary>Fills in the constants and the operations, and gives the number of the value at each place.</summary>
    private int[] Number(Walk walk, bool[] isNeeded, bool foldsSigns)
    {
        var numbers = new int[walk.Count];
        int constants = 0, operations = 0;
        for (var place = 0; place < numbers.Length; place++)
        {
            if (place < Slots || !isNeeded[place])
            {
                numbers[place] = place;
            }
            else if (walk[place].IsConstant)
            {
                numbers[place] = Slots + constants;
                Constants[constants++] = walk[place].Value;
            }
            else
            {
                numbers[place] = FirstOperation + operations;
                Operations[operations++] = Read(walk, place, foldsSigns, numbers);
            }
        }

        return numbers;
    }

    internal sealed record Store(int Slot, int Value);
}
