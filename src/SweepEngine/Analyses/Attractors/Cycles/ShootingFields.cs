using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Attractors.Cycles;

/// <summary>How an attempt to close an orbit stands.</summary>
internal static class ShootingResult
{
    public const double Open = 0;

    /// <summary>There is a cycle here that the orbit is bound for.</summary>
    public const double Closed = 1;

    /// <summary>The orbit's slow spiral has been followed almost to its centre, and met no cycle.</summary>
    public const double Drifted = 2;

    public const double Failed = 3;

    /// <summary>It seems to be one of a family of closed orbits, unless it drifts along that family.</summary>
    public const double Neutral = 4;

    /// <summary>The orbit lingers beside a cycle that barely repels, and has been moved further on its way.</summary>
    public const double Hastened = 5;

    /// <summary>A long cycle repels at the strict tolerance, so the attractor may have twice its period.</summary>
    public const double Doubles = 6;
}

/// <summary>The columns of an attempt to close an orbit, beside its position and its history.</summary>
internal sealed class ShootingFields(int size)
{
    /// <summary>A constant of <see cref="ShootingResult"/>.</summary>
    public Field Result { get; } = new();

    /// <summary>The time of the return that suggested a period.</summary>
    public Field GuessedPeriod { get; } = new();

    public Field Iterations { get; } = Field.Zeroed();

    /// <summary>The sum of the corrections so far.</summary>
    public Field Corrected { get; } = Field.Zeroed();

    public Field LastCorrection { get; } = Field.Zeroed();

    /// <summary>The change of each coordinate so far.</summary>
    public Field[] Moved { get; } = Field.Zeroed(size);

    public Field HasMoved { get; } = Field.Zeroed();

    /// <summary>Whether it is known not to be one of a family of closed orbits. This outlasts a drift.</summary>
    public Field IsNotNeutral { get; } = Field.Zeroed();

    /// <summary>
    /// Whether it has gone over to the tightest tolerance, since the usual one hid its drift or blurred its turns. A
    /// closed orbit keeps this, for the search for its shortest period.
    /// </summary>
    public Field IsStrict { get; } = Field.Zeroed();

    /// <summary>Whether twice the period is not to be tried, or not again.</summary>
    public Field KeepsItsTurns { get; } = Field.Zeroed();

    /// <summary>The logarithm of the largest Floquet multiplier's modulus, at the last iteration.</summary>
    public Field LogMultiplier { get; } = Field.Zeroed();

    /// <summary>Where the last period ended.</summary>
    public Field[] End { get; } = Field.Zeroed(size);

    /// <summary>
    /// Whether that end comes from single precision, which can guide a move but cannot close an orbit.
    /// </summary>
    public Field EndIsSingle { get; } = new();

    /// <summary>The columns of the monodromy matrix, each as its tangent vector was left.</summary>
    public Field[][] Response { get; } = LoopVariables.Each(size, _ => Field.Many(size));

    public Field[] LogScale { get; } = Field.Many(size);

    public Field[] StopReason { get; } = Field.Many(size);

    /// <summary>The column that follows from the others and was not integrated, or -1.</summary>
    public Field KnownColumn { get; } = Field.Scratch();

    /// <summary>The rates at the start, in scaled coordinates, if there can be such a column.</summary>
    public Field[] StartFlow { get; } = Field.Scratch(size);
}
