namespace SweepEngine.Symbolic.Emission;

/// <summary>How long a value takes up one of the registers that an order of operations should spare.</summary>
internal enum Lifetime
{
    /// <summary>
    /// Not at all: it is a constant, is read from memory each time, or has a register of another kind.
    /// </summary>
    None,

    /// <summary>From when it is computed or first read until it is last read.</summary>
    UntilLastRead,

    /// <summary>From when it is computed or first read until the code ends.</summary>
    UntilEnd,
}

/// <summary>
/// Code without branches, as a <see cref="ListScheduler"/> sees it. Its values are numbered from 0, depth first, so
/// that each comes after its operands. A value with operands is an operation; the others are inputs and constants.
/// </summary>
internal interface IStraightLineCode
{
    int Values { get; }

    ReadOnlySpan<int> OperandsOf(int value);

    Lifetime LifetimeOf(int value);
}
