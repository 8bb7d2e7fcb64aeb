using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Observers;

/// <summary>The columns that describe one return to a <see cref="PoincareSection"/>.</summary>
internal sealed class ReturnFields
{
    /// <summary>From the anchor.</summary>
    public Field SquaredDistance { get; } = new();

    /// <summary>The time since the anchor.</summary>
    public Field Elapsed { get; } = Field.Zeroed();

    /// <summary>Which crossing of the section it was, from 1; 0 if there has been none.</summary>
    public Field Crossing { get; } = new();
}

/// <summary>The columns of a <see cref="PoincareSection"/>.</summary>
internal sealed class SectionFields(int size)
{
    /// <summary>The point of the orbit that the section passes through.</summary>
    public Field[] Anchor { get; } = Field.Many(size);

    public Field AnchorTime { get; } = new();

    /// <summary>Each coordinate's weight in distances.</summary>
    public Field[] Metric { get; } = Field.Many(size);

    /// <summary>If above 0, the section is stroboscopic: the orbit is looked at once in each such period.</summary>
    public Field Strobe { get; } = Field.Zeroed();

    /// <summary>The step count at which to pause.</summary>
    public Field LastStep { get; } = new();

    /// <summary>The distance within which a return counts as near.</summary>
    public Field Near { get; } = new();

    public Field Crossings { get; } = new();

    /// <summary>The time from the anchor to the latest crossing, if that came near; otherwise NaN.</summary>
    public Field LastNear { get; } = new();

    /// <summary>The time between the last two crossings, if both came near. Towards a cycle it is the period.</summary>
    public Field LastTurn { get; } = new();

    /// <summary>The first return that came near.</summary>
    public ReturnFields First { get; } = new();

    /// <summary>The closest return, where a later one must be much closer to displace an earlier.</summary>
    public ReturnFields Best { get; } = new();

    /// <summary>The columns of an <see cref="Envelope"/> since the anchor.</summary>
    public Field[] Lowest { get; } = Field.Scratch(size);

    public Field[] Highest { get; } = Field.Scratch(size);

    /// <summary>Lays a new section through a time and place.</summary>
    public void Reset(SheetPassBuilder pass, Sym time, Sym[] coordinates, Sym lastStep, Sym near)
    {
        pass.Write(Anchor, coordinates);
        pass.Write(Lowest, coordinates);
        pass.Write(Highest, coordinates);
        pass.Write(AnchorTime, time);
        pass.Write(LastStep, lastStep);
        pass.Write(Near, near);
        pass.Write([Crossings, First.Crossing, Best.Crossing], [0, 0, 0]);
        pass.Write([LastNear, LastTurn], [double.NaN, double.NaN]);
        pass.Write(Best.SquaredDistance, double.PositiveInfinity);
        pass.Write(First.SquaredDistance, double.PositiveInfinity);
    }
}
