using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Attractors;

internal static class ShotResult
{
    public const double Open = 0;

    /// <summary>There is a cycle here that the orbit is bound for.</summary>
    public const double Closed = 1;

    /// <summary>The orbit's slow spiral has been followed almost to its centre, and met no cycle.</summary>
    public const double Drifted = 2;

    public const double Missed = 3;

    /// <summary>It seems to be one of a family of closed orbits, unless it creeps along that family.</summary>
    public const double Neutral = 4;
}

/// <summary>The columns of an attempt to close an orbit, beside its position and what its track knows.</summary>
internal sealed class ShotFields(int size)
{
    public Field Result { get; } = new();

    /// <summary>The time of the return that suggested a period.</summary>
    public Field GuessedPeriod { get; } = new();

    public Field Iterations { get; } = new();

    /// <summary>The sum of the corrections so far.</summary>
    public Field Corrected { get; } = new();

    public Field HasMoved { get; } = new();

    /// <summary>Whether it is known not to be one of a family of closed orbits. A track keeps this after a drift.</summary>
    public Field Creeps { get; } = new();

    /// <summary>Whether it has gone over to the tightest tolerance, since the usual one hid its drift.</summary>
    public Field IsStrict { get; } = new();

    /// <summary>The largest Floquet multiplier's logarithm.</summary>
    public Field LogMultiplier { get; } = new();

    /// <summary>Where the last period ended.</summary>
    public Field[] End { get; } = Field.Many(size);

    /// <summary>For each coordinate, how the end moves when the start moves along it, as a tangent leaves it.</summary>
    public Field[][] Response { get; } = LoopVariables.Each(size, _ => Field.Many(size));

    public Field[] LogScale { get; } = Field.Many(size);

    public Field[] StopReason { get; } = Field.Many(size);
}
