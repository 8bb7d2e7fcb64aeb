using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// Moves from face to face in search of an uninvadable equilibrium, as an active-set method does for a complementarity
/// problem. It solves on a face, drops the species that sink and adds those that can invade, until neither happens.
/// </summary>
internal sealed class ActiveSetMethod
{
    /// <summary>
    /// Changing all such species at once is quick but may cycle, so after this many moves only the first of them
    /// changes.
    /// </summary>
    private const int BlockMoves = 4;

    /// <summary>Enough single moves for each species to leave, return and leave again.</summary>
    private const int MovesPerState = 3;

    private readonly EquilibriumKernels kernels;
    private readonly Field[]? entry;
    private readonly Field changesAll = new();
    private readonly LazyPass move;

    /// <param name="kernels">The solver.</param>
    /// <param name="entry">Columns with the density at which each species is added, where that is not 0.</param>
    public ActiveSetMethod(EquilibriumKernels kernels, Field[]? entry = null)
    {
        this.entry = entry;
        this.kernels = kernels;
        move = kernels.AtStart("walk", WriteMove);
    }

    public Pass Pass => move.Pass;

    /// <summary>
    /// Starts from the solver's guess, and leaves its columns as they are on the last face of each row.
    /// </summary>
    public void Run(RowSet rows) => Run(rows, BlockMoves, BlockMoves + MovesPerState * kernels.Dynamics.Size);

    /// <summary>The same, with so many moves of all unsettled species at once, and so many in all.</summary>
    public void Run(RowSet rows, int blockMoves, int mostMoves)
    {
        var open = rows;
        for (var moves = 0; moves < mostMoves && open.Count > 0; moves++)
        {
            kernels.Solver.Run(open);
            using var spent = open == rows ? null : open;
            open = open.Where(kernels.Fields.Unsettled);
            open.Fill(changesAll, moves < blockMoves ? 1 : 0);
            move.Run(open);
        }
    }

    private void WriteMove(SheetPassBuilder pass, Sym[] start)
    {
        var fields = kernels.Fields;
        var failed = Equal(pass.Read(fields.Verdict), NewtonVerdict.Failed);
        var hasChanged = Cond.False;
        var isUnsettled = StateBits.Unpack(pass.Read(fields.UnsettledWords), start.Length);
        for (var i = 0; i < start.Length; i++)
        {
            var changes = isUnsettled[i] & (pass.Is(changesAll) | !hasChanged);
            var kept = Select(failed, pass.Read(fields.Guess[i]), pass.Read(fields.Solution[i]));
            var asInvader = Select(Equal(start[i], 0), 1, start[i]);
            if (entry is not null)
            {
                asInvader = Select(pass.Is(entry[i]), pass.Read(entry[i]), asInvader);
            }

            pass.Write(fields.Guess[i], Select(changes, Select(Equal(kept, 0), asInvader, 0), kept));
            hasChanged |= changes;
        }
    }
}
