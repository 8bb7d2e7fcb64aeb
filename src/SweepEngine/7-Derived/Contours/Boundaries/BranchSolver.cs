using SweepEngine.Analyses;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Contours.Boundaries;

/// <summary>A place to solve at, and a nearby equilibrium to start from.</summary>
internal sealed record Start(Spot Spot, Equilibrium From);

/// <summary>
/// Finds equilibria at places on a grid's edges, a batch at a time, with the equilibrium analysis's own passes.
/// </summary>
internal sealed class BranchSolver(StudyDefinition study, EquilibriumSearch search, ContourGrid grid)
{
    /// <summary>The equilibria that boundaries are drawn for: the governing one, and any other that is not unstable.</summary>
    public IEnumerable<List<Equilibrium>> Search(Spot[] spots, IPassRunner runner)
    {
        var batch = grid.Batch(spots);
        var (found, initial) = (search.Run(batch, runner), study.InitialState(batch.Columns));
        for (var row = 0; row < spots.Length; row++)
        {
            var governing = GoverningEquilibrium.Choose(found, row, search.Kernels.Community.IsSpecies, initial);
            var equilibria = new List<Equilibrium>();
            for (var index = 0; index < found.Counts[row]; index++)
            {
                var layer = found.Layers[index];
                if (index == governing || (layer.Sign[row] <= 0 && double.IsFinite(layer.LeadingReal[row])))
                {
                    var (growth, frequency) = (layer.LeadingReal[row], layer.LeadingImaginary[row]);
                    var state = Worksheet.Row(layer.State, row);
                    equilibria.Add(new Equilibrium(state, Invaders: 0, layer.Sign[row] > 0, growth, frequency));
                }
            }

            yield return equilibria;
        }
    }

    /// <summary>
    /// What Newton's method reaches with the same species present, if anything; with eigenvalues if it is to classify.
    /// </summary>
    public Equilibrium?[] Solve(Start[] starts, IPassRunner runner, bool classify = true)
    {
        if (starts.Length == 0)
        {
            return [];
        }

        var (kernels, fields, spectrum) = (search.Kernels, search.Kernels.Fields, search.Kernels.Spectrum);
        var sheet = new Worksheet(starts.Length, grid.Batch(Array.ConvertAll(starts, start => start.Spot)).Columns);
        var guess = sheet[fields.Guess];
        for (var row = 0; row < starts.Length; row++)
        {
            for (var i = 0; i < guess.Length; i++)
            {
                guess[i][row] = starts[row].From.State[i];
            }
        }

        kernels.SetTotals(sheet, study.InitialState(sheet.Point));
        kernels.Solver.Run(runner, sheet, sheet.AllRows);
        var verdict = sheet[fields.Verdict];
        var converged = sheet.AllRows.Where(row => verdict[row] != NewtonVerdict.Failed);
        if (classify)
        {
            spectrum.Run(runner, sheet, converged);
        }

        var (solution, invaders, sign) = (sheet[fields.Solution], sheet[fields.Unsettled], sheet[spectrum.Sign]);
        var (real, imaginary) = (sheet[spectrum.LeadingReal], sheet[spectrum.LeadingImaginary]);
        var solved = new Equilibrium?[starts.Length];
        foreach (var row in converged.Where(row => double.IsFinite(real[row])))
        {
            var state = Worksheet.Row(solution, row);
            solved[row] = new Equilibrium(state, (long)invaders[row], sign[row] > 0, real[row], imaginary[row]);
        }

        return solved;
    }
}
