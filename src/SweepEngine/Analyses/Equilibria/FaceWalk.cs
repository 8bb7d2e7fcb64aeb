using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>From a guess, drops the species that sink and adds those that can invade, until neither happens.</summary>
internal sealed class FaceWalk
{
    /// <summary>Changing them all at once is quick and may go round in circles, so the moves after these change one.</summary>
    private const int BoldMoves = 4;

    private readonly EquilibriumKernels kernels;
    private readonly Field isBold = new();
    private readonly LazyPass move;

    public FaceWalk(EquilibriumKernels kernels) => (this.kernels, move) = (kernels, kernels.AtStart("walk", WriteMove));

    public Pass Pass => move.Pass;

    /// <summary>Leaves the solver's columns as they are at the end of each walk.</summary>
    public void Run(RowSet rows, bool mayBeRough)
    {
        var open = rows;
        for (var moves = 0; moves < BoldMoves + 3 * kernels.Dynamics.Size && open.Count > 0; moves++)
        {
            kernels.Solve(open, mayBeRough);
            using var spent = open == rows ? null : open;
            open = open.Where(kernels.Fields.Unsettled);
            open.Fill(isBold, moves < BoldMoves ? 1 : 0);
            move.Run(open);
        }
    }

    private void WriteMove(SheetPassBuilder pass, Sym[] start)
    {
        var fields = kernels.Fields;
        var (failed, hasChanged) = (Equal(pass.Read(fields.Verdict), NewtonVerdict.Failed), Cond.False);
        var rest = pass.Read(fields.Unsettled);
        for (var i = 0; i < start.Length; i++)
        {
            var higher = Floor(0.5 * rest);
            var changes = rest > 2 * higher & (pass.Is(isBold) | !hasChanged);
            var kept = Select(failed, pass.Read(fields.Guess[i]), pass.Read(fields.Solution[i]));
            var newcomer = Select(Equal(start[i], 0), 1, start[i]);
            pass.Write(fields.Guess[i], Select(changes, Select(Equal(kept, 0), newcomer, 0), kept));
            (rest, hasChanged) = (higher, hasChanged | changes);
        }
    }
}
