using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>
/// Newton's method in mixed precision: it searches in single precision, and finishes in double. The only result of the
/// single pass that is trusted is that a face's equilibrium lies well below 0. The double pass polishes and judges
/// every root, and repeats every other search.
/// </summary>
/// <param name="rough">From <see cref="Newton.BuildSinglePrecision"/>.</param>
/// <param name="exact">From <see cref="Newton.Build"/>.</param>
/// <param name="fields">The columns of both.</param>
internal sealed class MixedPrecisionNewton(SheetPass rough, SheetPass exact, NewtonFields fields)
{
    /// <summary>The rough pass's verdicts, beside <see cref="NewtonVerdict.Failed"/>.</summary>
    public const double Converged = 3;
    public const double Doubtful = 4;

    private readonly Field[] roughRoot = Field.Many(fields.Guess.Length);

    public Pass Pass => rough.Pass;

    public void Run(RowSet rows)
    {
        rough.Run(rows);
        using var converged = rows.WhereIs(fields.Verdict, Converged);
        converged.Copy(fields.Solution, roughRoot);
        rows.Sheet.Swap(fields.Guess, roughRoot);
        exact.Run(converged);
        rows.Sheet.Swap(fields.Guess, roughRoot);

        using var refuted = converged.WhereIs(fields.Verdict, NewtonVerdict.Failed);
        refuted.Fill(fields.Verdict, Doubtful);
        using var doubtful = rows.WhereIs(fields.Verdict, Doubtful);
        exact.Run(doubtful);
    }
}
