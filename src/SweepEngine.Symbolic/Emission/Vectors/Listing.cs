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

    /// <summary>What a lookup reads.</summary>
    public SharedArray? Array { get; } = node.Op == Op.Lookup ? (SharedArray?)node.Operands[0].Payload : null;

    public bool IsCondition { get; } = node.IsCondition;

    public Signs Signs => signs;

    [UnscopedRef]
    public ReadOnlySpan<int> Operands => operands[..count];
}

/// <summary>
/// New values for some slots of a frame, all computed from the old ones, as a list of instructions. Its values are
/// numbered: first the slots, then the constants, then the results of the operations.
/// </summary>
internal sealed class Listing : IStraightLineCode
{
    /// <summary>While no more than this many values are live for each register, their spills cost little.</summary>
    private const int TolerablePressure = 2;

    /// <summary>
    /// Depth first keeps a chain in registers, so it stands unless it has this many times the live values.
    /// </summary>
    private const double PressureRatioToReorder = 1.5;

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

        var constants = 0;
        var operations = 0;
        for (var place = walk.Count - 1; place >= slots.Length; place--)
        {
            if (isNeeded[place])
            {
                var operation = Read(walk, place, foldsSigns, null);
                constants += operation.Op == Op.Constant ? 1 : 0;
                operations += operation.Op == Op.Constant ? 0 : 1;
                foreach (var operand in operation.Operands)
                {
                    isNeeded[operand] = true;
                }
            }
        }

        Slots = slots.Length;
        Constants = new double[constants];
        Operations = new Operation[operations];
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
        Order = ChooseOrder();
    }

    public int Slots { get; }

    /// <summary>Where its slots lie in the frame, if they are only some of the frame's.</summary>
    public int[]? Places { get; init; }

    /// <summary>How many the whole frame has.</summary>
    public int FrameSlots
    {
        get => Math.Max(field, Slots);
        init;
    }

    public double[] Constants { get; }

    /// <summary>Operands first.</summary>
    public Operation[] Operations { get; }

    /// <summary>The numbers of the operations' values, in an order that keeps few of them live.</summary>
    public int[] Order { get; }

    public Store[] Stores { get; }

    /// <summary>For each slot, whether its old value is used.</summary>
    public bool[] ReadsSlot { get; }

    public int FirstOperation => Slots + Constants.Length;

    public int Values => FirstOperation + Operations.Length;

    public int PlaceOf(int slot) => Places?[slot] ?? slot;

    public ref readonly Operation OperationOf(int value) => ref Operations[value - FirstOperation];

    public ReadOnlySpan<int> OperandsOf(int value) => value < FirstOperation ? [] : OperationOf(value).Operands;

    /// <summary>An instruction can read a slot or a constant from memory, and a result is stored at once.</summary>
    public Lifetime LifetimeOf(int value) => value < FirstOperation ? Lifetime.None : Lifetime.UntilLastRead;

    /// <summary>
    /// The operation at a place. Its operands are their values' numbers if given, and otherwise places.
    /// </summary>
    private static Operation Read(Walk walk, int place, bool foldsSigns, int[]? numbers)
    {
        var node = walk[place];
        if (node.Operands.Length == 0 && !node.IsConstant)
        {
            throw new InvalidOperationException($"{node} is not a slot of the frame.");
        }

        var operands = default(OperandPlaces);
        var signs = default(Signs);
        for (var i = 0; i < node.Operands.Length; i++)
        {
            var operand = walk.OperandsOf(place)[i];
            if (foldsSigns && node.Op == Op.MultiplyAdd && node.Operands[i].Op == Op.Negate)
            {
                operand = walk.OperandsOf(operand)[0];
                var isAddend = i == 2;
                signs = isAddend
                    ? signs with { NegateAddend = true }
                    : signs with { NegateProduct = !signs.NegateProduct };
            }

            operands[i] = numbers?[operand] ?? operand;
        }

        return new Operation(node, operands, signs);
    }

    private int[] ChooseOrder()
    {
        var scheduler = new ListScheduler(this);
        var depthFirst = scheduler.DepthFirst();
        var pressure = scheduler.RegisterPressure(depthFirst);
        if (pressure <= TolerablePressure * VectorInstructions.Registers)
        {
            return depthFirst;
        }

        var byDepth = scheduler.ByDepth(countsRepeats: true);
        return PressureRatioToReorder * scheduler.RegisterPressure(byDepth) < pressure ? byDepth : depthFirst;
    }

    /// <summary>Fills in the constants and the operations, and gives the number of the value at each place.</summary>
    private int[] Number(Walk walk, bool[] isNeeded, bool foldsSigns)
    {
        var numbers = new int[walk.Count];
        var constants = 0;
        var operations = 0;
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
