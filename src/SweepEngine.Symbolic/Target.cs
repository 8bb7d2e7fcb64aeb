namespace SweepEngine.Symbolic;

/// <summary>What lowering may assume about the processor that will run the code.</summary>
/// <param name="HasScale">Whether <see cref="Op.Scale"/> is one instruction.</param>
internal sealed record Target(bool HasScale)
{
    public static readonly Target Portable = new(HasScale: false);

    public Precision Precision { get; init; } = Precision.Double;

    /// <summary>
    /// Whether constants that follow from fixed parameters are marked; see <see cref="Sym.IsFixedValue"/>.
    /// </summary>
    public bool MarksFixedValues { get; init; }

    /// <summary>
    /// The relative error that <see cref="Op.BoundedExp"/> may have. At 0 it is right to the last digit or so.
    /// </summary>
    public double Tolerance { get; init; }
}
