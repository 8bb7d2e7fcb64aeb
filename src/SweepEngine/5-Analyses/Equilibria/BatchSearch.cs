using System.Runtime.CompilerServices;
using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>The ways of looking for equilibria in one batch. Each adds what it finds to <see cref="Found"/>.</summary>
internal sealed class BatchSearch
{
    private readonly EquilibriumKernels kernels;
    private readonly StartSpread starts;
    private readonly IPassRunner runner;
    private readonly Feed[] initial;
    private readonly double[][] guess;
    private readonly double[][] solution;
    private readonly double[] verdict;
    private readonly int[] classified;
    private double[][] assembled = [];
    private double[] largest = [];

    public BatchSearch(EquilibriumKernels kernels, StartSpread starts, IPassRunner runner, Worksheet sheet, Feed[] initial)
    {
        (this.kernels, this.starts, this.runner, Sheet, this.initial) = (kernels, starts, runner, sheet, initial);
        (guess, solution, verdict) = (sheet[kernels.Fields.Guess], sheet[kernels.Fields.Solution], sheet[kernels.Fields.Verdict]);
        classified = BatchMemory.Integers(sheet.Count);
        Found = new EquilibriumSet(kernels.Community.IsSpecies, initial, sheet.Count);
        kernels.SetTotals(sheet, initial);
    }

    public Worksheet Sheet { get; }

    public EquilibriumSet Found { get; }

    /// <summary>Whether single precision may be used. Cleared for the points where something seems to have been missed.</summary>
    public bool MayBeRough { get; set; } = true;

    /// <summary>
    /// Solves on one face from a start around the initial state, the assembled community, or its largest member.
    /// </summary>
    public void TryFace(long face, int start, Rows rows)
    {
        Feed[] centre = (start % 4) switch
        {
            0 => initial,
            3 => [.. assembled.Select(_ => largest)],
            _ => [.. assembled],
        };
        SetGuess(face, start, centre, rows);
        Solve(rows);
    }

    /// <summary>Solves every row on one face from the initial state.</summary>
    public void TryOnce(long face)
    {
        SetGuess(face, 0, initial, Sheet.AllRows);
        Solve(Sheet.AllRows);
    }

    /// <summary>
    /// Goes through the faces from the smallest, starting each from the last equilibrium found, as a community
    /// assembles. This finds the scale of each species however poor the initial state is. A species that never
    /// establishes itself is given the scale of the largest.
    /// </summary>
    public void Assemble(long[] faces)
    {
        var rows = Sheet.AllRows;
        SetGuess(~0L, 0, initial, rows);
        assembled = Array.ConvertAll(guess, _ => BatchMemory.ColumnToFill(rows.Count));
        for (var i = 0; i < guess.Length; i++)
        {
            guess[i].CopyTo(assembled[i], 0);
        }

        var established = new long[rows.Count];
        foreach (var face in faces)
        {
            for (var i = 0; i < guess.Length; i++)
            {
                if (Faces.Has(face, i))
                {
                    assembled[i].CopyTo(guess[i], 0);
                }
                else
                {
                    Array.Clear(guess[i]);
                }
            }

            Solve(rows);
            foreach (var row in rows.Where(row => verdict[row] != NewtonVerdict.Failed))
            {
                established[row] |= face;
                KeepSpecies(face, row);
            }
        }

        largest = BatchMemory.Column(rows.Count);
        foreach (var row in rows)
        {
            ScaleNewcomers(established[row] != 0 ? established[row] : ~0L, row);
        }
    }

    /// <summary>Solves from a state that lies, for each row, a share of the way between two rows of other columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TryBetween(double[][] states, int[] from, int[] to, double[] share, Rows rows)
    {
        for (var i = 0; i < guess.Length; i++)
        {
            double[] known = states[i], column = guess[i];
            foreach (var row in rows)
            {
                column[row] = known[from[row]] + share[row] * (known[to[row]] - known[from[row]]);
            }
        }

        Solve(rows);
    }

    /// <summary>Begins a <see cref="Walk"/> on one face.</summary>
    public void WalkFrom(long face, int start, Rows rows)
    {
        SetGuess(face, start, initial, rows);
        Walk(rows);
    }

    /// <summary>
    /// From the current guesses, drops species that sink and adds those that can invade until neither happens. Changing
    /// them all at once is quick and may go round in circles, so later moves change one.
    /// </summary>
    public void Walk(Rows rows)
    {
        const int BoldMoves = 4;
        var unsettled = Sheet[kernels.Fields.Unsettled];
        for (var move = 0; move < BoldMoves + 3 * guess.Length && rows.Count > 0; move++)
        {
            Solve(rows);
            rows = rows.Where(row => unsettled[row] != 0);
            foreach (var row in rows)
            {
                var changed = (long)unsettled[row];
                changed = move < BoldMoves ? changed : changed & -changed;
                for (var i = 0; i < guess.Length; i++)
                {
                    var kept = verdict[row] == NewtonVerdict.Failed ? guess[i][row] : solution[i][row];
                    guess[i][row] = !Faces.Has(changed, i) ? kept : kept == 0 ? starts.At(0, i, initial[i][row]) : 0;
                }
            }
        }
    }

    /// <summary>Gives their eigenvalues to the equilibria that have none yet.</summary>
    public void Classify()
    {
        var spectrum = kernels.Spectrum;
        var counts = Found.Counts;
        for (var layer = 0; layer < Found.Layers.Count; layer++)
        {
            var columns = Found.Layers[layer];
            (Sheet[spectrum.LeadingReal], Sheet[spectrum.LeadingImaginary]) = (columns.LeadingReal, columns.LeadingImaginary);
            (Sheet[spectrum.Sign], Sheet[spectrum.UnstableCount]) = (columns.Sign, columns.UnstableCount);
            Sheet[kernels.Fields.Solution] = columns.State;
            var isEveryRowNew = layer == 0 && !counts.Contains(0) && !classified.ContainsAnyExcept(0);
            bool IsNew(int row) => classified[row] <= layer && layer < counts[row];
            spectrum.Run(runner, Sheet, isEveryRowNew ? Sheet.AllRows : Sheet.AllRows.Where(IsNew));
        }

        Sheet[kernels.Fields.Solution] = solution;
        counts.CopyTo(classified, 0);
    }

    private void KeepSpecies(long face, int row)
    {
        for (var i = 0; i < guess.Length; i++)
        {
            if (Faces.Has(face, i) && kernels.Community.IsSpecies[i])
            {
                assembled[i][row] = solution[i][row];
            }
        }
    }

    private void ScaleNewcomers(long established, int row)
    {
        for (var i = 0; i < guess.Length; i++)
        {
            largest[row] = Math.Max(largest[row], Faces.Has(established, i) ? Math.Abs(assembled[i][row]) : 0);
        }

        for (var i = 0; i < guess.Length; i++)
        {
            assembled[i][row] = Faces.Has(established, i) ? assembled[i][row] : largest[row];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetGuess(long face, int start, Feed[] centre, Rows rows)
    {
        for (var i = 0; i < guess.Length; i++)
        {
            var present = Faces.Has(face, i) || !kernels.Faces.CanVanish[i];
            if (!present || centre[i].Column is null)
            {
                Array.Fill(guess[i], present ? starts.At(start, i, centre[i].Value) : 0);
                continue;
            }

            foreach (var row in rows)
            {
                guess[i][row] = starts.At(start, i, centre[i][row]);
            }
        }
    }

    private void Solve(Rows rows)
    {
        if (MayBeRough && kernels.RoughSolver is { } rough)
        {
            rough.Run(runner, Sheet, rows);
        }
        else
        {
            kernels.Solver.Run(runner, Sheet, rows);
        }

        Found.AddUninvadable(rows, solution, verdict);
    }
}
