using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>
/// Newton's search in single precision, finished in double. All that is taken from it on trust is that a face's
/// equilibrium lies well below 0: the double pass polishes and judges every root, and redoes every other search.
/// </summary>
/// <param name="rough">From <see cref="Newton.BuildRough"/>.</param>
/// <param name="exact">From <see cref="Newton.Build"/>.</param>
/// <param name="fields">The columns of both.</param>
internal sealed class RoughSolver(SheetPass rough, SheetPass exact, NewtonFields fields)
{
    /// <summary>The rough pass's verdicts, beside <see cref="NewtonVerdict.Failed"/>.</summary>
    public const double Converged = 3, Doubtful = 4;

    public Pass Pass => rough.Pass;

    public void Run(IPassRunner runner, Worksheet sheet, Rows rows)
    {
        rough.Run(runner, sheet, rows);
        var (verdict, guess) = (sheet[fields.Verdict], sheet[fields.Guess]);
        var converged = rows.Where(row => verdict[row] == Converged);
        sheet[fields.Guess] = sheet[fields.Solution];
        exact.Run(runner, sheet, converged);
        sheet[fields.Guess] = guess;

        foreach (var row in converged)
        {
            verdict[row] = verdict[row] == NewtonVerdict.Failed ? Doubtful : verdict[row];
        }

        exact.Run(runner, sheet, rows.Where(row => verdict[row] == Doubtful));
    }
}
