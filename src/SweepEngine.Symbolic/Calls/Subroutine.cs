namespace SweepEngine.Symbolic.Calls;

/// <summary>A function from arrays to an array, which a graph calls and does not write out.</summary>
internal abstract class Subroutine
{
    /// <summary>How many numbers its result has, with any room that it works in.</summary>
    public abstract int Length { get; }

    /// <param name="arrays">At most three packs, or results of other calls.</param>
    public Sym Call(params Sym[] arrays) => new(Op.Call, arrays, payload: this);

    /// <summary>
    /// The slopes of the first numbers of a call's result, given those of its operands' numbers. If the result only
    /// goes whole into another call, they may be whatever that one needs.
    /// </summary>
    public abstract Sym[] Slopes(Sym call, Sym[][] slopes);
}
