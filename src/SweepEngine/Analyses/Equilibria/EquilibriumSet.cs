using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// The distinct equilibria found at each point of a sheet, with their eigenvalues. Layer k is the columns that hold the
/// k-th equilibrium of the points that have so many, and layer 0 is the solver's own.
/// </summary>
internal sealed class EquilibriumSet
{
    private readonly SetKernels passes;
    private readonly EquilibriumKernels kernels;
    private readonly List<Field[]> layers;

    /// <summary>An empty set on a sheet that holds nothing but its points.</summary>
    public EquilibriumSet(SetKernels passes, Sheet points)
    {
        this.passes = passes;
        kernels = passes.Kernels;
        layers = [passes.Member];
        Sheet = points;
        kernels.WriteTotals(points.All);
    }

    public Sheet Sheet { get; }

    /// <summary>Gives each point its first member from its own guess, with nothing moved.</summary>
    public void SolveInPlace()
    {
        kernels.Solver.Run(Sheet.All);
        using var found = Wanted(Sheet.All);
        kernels.Spectrum.Run(found);
        found.Fill(passes.Count, 1);
    }

    /// <summary>Takes in what the solver has found on rows whose origins are points of this sheet.</summary>
    public void TakeSolved(RowSet trials)
    {
        using var found = Wanted(trials);
        Take(found, isDestination: false);
    }

    /// <summary>Takes in solutions in the order of their rows, unless a point has them already.</summary>
    /// <param name="solutions">Rows whose origins are points of this sheet.</param>
    /// <param name="isDestination">
    /// Whether they get in even if the set is full, or has another member of their continuum.
    /// </param>
    public void Take(RowSet solutions, bool isDestination)
    {
        var open = solutions;
        var capacity = passes.Capacity + (isDestination ? 1 : 0);
        Field[] Compared(Field[] member) => Array.ConvertAll(passes.Compared, place => member[place]);
        for (var layer = 0; open.Count > 0 && layer < capacity; layer++)
        {
            open.Gather(Sheet, Sheet.Origin, [passes.Count], [passes.Count]);
            using (var waiting = open.WhereIs(passes.Count, layer))
            {
                Append(waiting, layer);
            }

            open.Gather(Sheet, Sheet.Origin, Compared(layers[layer]), Compared(passes.Other));
            passes.Compare.Run(open);
            if (!isDestination)
            {
                PassOverContinuum(open);
            }

            using var spent = open == solutions ? null : open;
            open = open.Where(passes.IsNew);
        }
    }

    /// <summary>Puts the governing member first, and brings the tallies up to date.</summary>
    public void Rank(RowSet rows)
    {
        for (var layer = 1; layer < layers.Count; layer++)
        {
            using var deep = rows.WhereWithin(passes.Count, layer + 1, double.PositiveInfinity);
            if (deep.Count == 0)
            {
                return;
            }

            if (layer == 1)
            {
                deep.Fill(passes.Tallies, 0);
            }

            Sheet.Swap(layers[layer], passes.Other);
            passes.Rank.Run(deep);
            Sheet.Swap(layers[layer], passes.Other);
        }
    }

    /// <summary>
    /// A new sheet with a row for each layer of each point, and the given columns of that point. A row holds a member
    /// if its copy's number is below the count.
    /// </summary>
    public Sheet Unfold(params Field[] fields)
    {
        var slots = Sheet.All.Spread(layers.Count, [passes.Count, .. fields]);
        for (var layer = 0; layer < layers.Count; layer++)
        {
            using var rows = slots.CopiesNumbered(layer);
            rows.Gather(Sheet, Sheet.Origin, layers[layer], passes.Member);
        }

        return slots;
    }

    /// <summary>
    /// For each layer in turn, a new sheet with some copies of each of these points whose member there is a saddle
    /// between basins. The solver's solution holds that saddle.
    /// </summary>
    public IEnumerable<Sheet> Saddles(RowSet points, int copies)
    {
        var fields = kernels.Fields;
        var flag = Array.IndexOf(passes.Member, kernels.Spectrum.IsSaddle);
        for (var layer = 0; layer < layers.Count; layer++)
        {
            using var deep = points.WhereWithin(passes.Count, layer + 1, double.PositiveInfinity);
            using var saddles = deep.Where(layers[layer][flag]);
            if (saddles.Count > 0)
            {
                using var sheet = saddles.Spread(copies, fields.Totals);
                var state = layers[layer][..fields.Solution.Length];
                sheet.All.Gather(Sheet, Sheet.Origin, state, fields.Solution);
                yield return sheet;
            }
        }
    }

    /// <summary>Every point's members, on the host.</summary>
    public List<FoundEquilibrium>[] Download()
    {
        var counts = Sheet.All.Download(passes.Count)[0];
        var found = LoopVariables.Each(Sheet.Count, row => new List<FoundEquilibrium>((int)counts[row]));
        foreach (var (layer, fields) in layers.Index())
        {
            using var rows = Sheet.All.WhereWithin(passes.Count, layer + 1, double.PositiveInfinity);
            var columns = rows.Download(fields);
            for (int row = 0, taken = 0; taken < rows.Count; row++)
            {
                if (counts[row] > layer)
                {
                    found[row].Add(FoundEquilibrium.At(columns, kernels.Dynamics.Size, taken++));
                }
            }
        }

        return found;
    }

    /// <summary>The rows on which the solver has found an equilibrium of the kind that the set keeps.</summary>
    private RowSet Wanted(RowSet rows)
    {
        var least = passes.KeepsInvadable ? NewtonVerdict.Invadable : NewtonVerdict.Uninvadable;
        return rows.WhereWithin(kernels.Fields.Verdict, least, NewtonVerdict.Uninvadable);
    }

    /// <summary>Every start finds another member of a continuum, so one stands for all on its face.</summary>
    private void PassOverContinuum(RowSet solutions)
    {
        using var beside = solutions.Where(passes.IsBesideSingular);
        kernels.Spectrum.Run(beside);
        using var singular = beside.Where(kernels.Spectrum.IsSingular);
        singular.Fill(passes.IsNew, 0);
        using var uninvadable = singular.WhereNot(kernels.Fields.Unsettled);
        using var firsts = Groups.Firsts(uninvadable);
        firsts.Return([kernels.Spectrum.IsSingular], [passes.HasContinuum]);
    }

    /// <summary>The first solution for each point fills its next layer.</summary>
    private void Append(RowSet solutions, int layer)
    {
        if (solutions.Count == 0)
        {
            return;
        }

        if (layer == layers.Count)
        {
            layers.Add(Field.Zeroed(passes.Member.Length));
        }

        using var firsts = solutions.Sheet.Copies > 1 ? Groups.Firsts(solutions) : solutions;
        kernels.Spectrum.Run(firsts);
        firsts.Fill(passes.Count, layer + 1);
        firsts.Return([.. passes.Member, passes.Count], [.. layers[layer], passes.Count]);
    }
}
