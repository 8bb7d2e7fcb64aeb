using SweepEngine.Symbolic.Calls;

namespace SweepEngine.Kernels.Arrays;

/// <summary>
/// A subroutine that is written as loops over a row's memory, so that its code does not grow with its arrays. Its
/// sizes, patterns and coefficients are data. It leaves its operands as they are, and works in its result, which holds
/// leftovers at first. Lanes without a row hold leftovers too, so it must end whatever numbers it is given.
/// </summary>
internal abstract class LoopRoutine : Subroutine
{
    /// <summary>Tells <c>Routines</c> which code to run.</summary>
    public abstract RoutineKind Kind { get; }

    public abstract int[] Indices { get; }

    public virtual double[] Numbers => [];

    /// <summary>Roughly, the operations in one round. A device can stop only between two rounds.</summary>
    public abstract int RoundCost { get; }
}

/// <summary>The first slot of each of a call's operands, and of its result.</summary>
internal readonly record struct CallPlaces(int A, int B, int C, int Result);
