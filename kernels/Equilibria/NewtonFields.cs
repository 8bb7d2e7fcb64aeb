using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>The columns of the <see cref="Newton"/> pass.</summary>
internal sealed class NewtonFields(int size, int conservationLaws)
{
    private readonly Field sumOfWords = Field.Zeroed();

    /// <summary>
    /// Where to start. A species that starts at exactly 0 stays there, which is how a face is chosen.
    /// </summary>
    public Field[] Guess { get; } = Field.Many(size);

    /// <summary>The value of each conserved quantity.</summary>
    public Field[] Totals { get; } = Field.Many(conservationLaws);

    public Field[] Solution { get; } = Field.Zeroed(size);

    /// <summary>A constant of <see cref="NewtonVerdict"/>.</summary>
    public Field Verdict { get; } = new();

    /// <summary>
    /// At an equilibrium, the absent species that can invade; otherwise, the present ones that were heading below 0.
    /// They are words of <see cref="StateBits"/>.
    /// </summary>
    public Field[] UnsettledWords { get; } = Field.Zeroed(StateBits.Words(size));

    /// <summary>The sum of those words, which is 0 if there is no such species.</summary>
    public Field Unsettled => UnsettledWords is [var only] ? only : sumOfWords;
}

internal static class NewtonVerdict
{
    public const double Failed = 0;
    public const double Invadable = 1;
    public const double Uninvadable = 2;
}
