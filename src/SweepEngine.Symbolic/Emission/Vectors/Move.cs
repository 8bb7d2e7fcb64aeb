namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>What a <see cref="Move"/> does to the IL stack.</summary>
internal enum MoveKind
{
    PushLocal,
    PopLocal,

    /// <summary>Pushes a vector from memory.</summary>
    Load,

    /// <summary>Pushes the address for a <see cref="Store"/>.</summary>
    Address,
    Store,

    /// <summary>Replaces the operands by their result.</summary>
    Compute,

    /// <summary>The same for <see cref="Op.Rarely"/>, whose routine works on a vector in memory.</summary>
    Call,
}

/// <summary>One step of a method whose values have been given their locals and their places in memory.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Area">The memory that it addresses, if any.</param>
/// <param name="Place">The place there, in vectors, or else the number of its local.</param>
/// <param name="Instruction">What it computes, if anything.</param>
internal readonly record struct Move(
    MoveKind Kind, Area Area = Area.None, int Place = 0, Instruction? Instruction = null);
