namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>The memory that emitted code can reach, numbered as its arguments are.</summary>
internal enum Area
{
    /// <summary>Nowhere: the value is only in a local, or not computed yet.</summary>
    None = -1,
    Frame = 1,
    Scratch,
    Constants,
}

/// <summary>One vector's worth of one node, and where it currently is.</summary>
internal sealed class VectorValue(bool isCondition)
{
    public const int NoLocal = -1;
    public const int Never = int.MaxValue;

    private readonly List<int> uses = [];
    private int usesPassed;

    public bool IsCondition => isCondition;

    public int Local { get; set; } = NoLocal;

    public bool IsInLocal => Local != NoLocal;

    public Area Area { get; set; } = Area.None;

    /// <summary>Its place in <see cref="Area"/>, counted in vectors.</summary>
    public int Place { get; set; }

    /// <summary>Where in the frame it began, if it is a slot's old value. It may have moved since.</summary>
    public int FramePlace { get; private init; }

    /// <summary>The position of the next instruction that reads it, or <see cref="Never"/>.</summary>
    public int NextUse => usesPassed < uses.Count ? uses[usesPassed] : Never;

    public bool IsDead => usesPassed == uses.Count;

    public static VectorValue InFrame(int place) =>
        new(isCondition: false) { Area = Area.Frame, Place = place, FramePlace = place };

    public void AddUse(int position) => uses.Add(position);

    public void PassUse() => usesPassed++;

    /// <summary>As <see cref="NextUse"/> will be once the instruction at this position has read it.</summary>
    public int UseAfter(int position)
    {
        var index = usesPassed;
        while (index < uses.Count && uses[index] <= position)
        {
            index++;
        }

        return index < uses.Count ? uses[index] : Never;
    }
}

/// <summary>
/// Computes <paramref name="Result"/>, or, with no operation, writes its operand over the frame value
/// <paramref name="Result"/>.
/// </summary>
internal sealed record Instruction(Operation? Operation, VectorValue[] Operands, VectorValue Result);
