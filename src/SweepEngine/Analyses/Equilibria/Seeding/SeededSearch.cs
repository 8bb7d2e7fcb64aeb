using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>
/// Solves each point from the equilibria at the corners of its cell. It gets the full search as well only if what it finds is
/// not what the corners promise, or does not add up.
/// </summary>
internal sealed class SeededSearch
{
    /// <summary>If searching every point in full would take fewer solutions than this, all cells on a boundary are.</summary>
    private const long AffordableEffort = 1 << 23;

    private readonly FullSearch full;
    private readonly Lattice lattice;
    private readonly Field[] seed, offsets;
    private readonly Field row = new(), isInside = new(), isDoubtful = new(), isUnusual = new();
    private readonly LazyPass locate, aim, check;

    /// <summary>The seeds go up to each back end's thread once, and stay as long as it does.</summary>
    private readonly ConditionalWeakTable<IPassRunner, Upload> uploaded = [];
    private LatticeSurvey survey;

    public SeededSearch(FullSearch full, Lattice lattice)
    {
        (this.full, this.lattice, survey) = (full, lattice, new LatticeSurvey(full, lattice));
        offsets = Field.Many(lattice.Directions.Length);
        seed = Field.Many(SeedTable.Width(Size, offsets.Length));
        (locate, aim, check) = (new LazyPass(BuildLocate), new LazyPass(BuildAim), new LazyPass(BuildCheck));
    }

    public IEnumerable<Pass> Passes => [locate.Pass, aim.Pass, check.Pass];

    private int Size => full.Kernels.Dynamics.Size;

    private Field Next => seed[^1];

    /// <summary>Seeds from another lattice from now on, if the same passes serve it. Call it between batches.</summary>
    public bool TryMoveTo(Lattice other)
    {
        survey = other.HasShapeOf(lattice) ? new LatticeSurvey(full, other) : survey;
        return other.HasShapeOf(lattice);
    }

    /// <returns>The points whose ranking may not be the last word, or that seem to lack an equilibrium.</returns>
    public RowSet Run(EquilibriumSet set)
    {
        var (seeds, points) = (SeedsOn(set.Sheet.Runner), set.Sheet.All);
        locate.Run(points);
        points.Gather(seeds, row, seed, seed);
        aim.Run(points);
        set.SolveInPlace();

        var several = points.Where(Next);
        using (var trials = several.Spread(1, [Next, .. offsets, .. full.Kernels.Fields.Totals]))
        {
            for (var open = trials.All; open.Count > 0; open = open.Where(Next))
            {
                trials.Swap([Next], [row]);
                open.Gather(seeds, row, seed, seed);
                aim.Run(open);
                full.Kernels.Solve(open, mayBeRough: true);
                set.TakeSolved(open);
            }
        }

        set.Rank(several);
        check.Run(points);
        var unusual = points.Where(isUnusual);
        full.Run(set, unusual.Where(isDoubtful));
        return unusual;
    }

    public Sheet SeedsOn(IPassRunner runner)
    {
        if (uploaded.TryGetValue(runner, out var last) && last.Survey == survey)
        {
            return last.Seeds;
        }

        uploaded.Remove(runner);
        last?.Seeds.Dispose();
        var columns = survey.Seeds(runner).Columns;
        var sheet = new Sheet(runner, columns[0].Length, Field.Point(0));
        foreach (var (field, values) in seed.Zip(columns))
        {
            sheet.Upload(field, values);
        }

        uploaded.Add(runner, new Upload(survey, sheet));
        return sheet;
    }

    private SheetPass BuildLocate()
    {
        var inputs = new PassBuilder("locate");
        var (point, pass) = (inputs.Inputs(full.Kernels.Study.Plan.Varied.Count), new SheetPassBuilder(inputs));
        var place = lattice.Locate(point);
        pass.Write(row, place.Cell);
        pass.Write(offsets, Array.ConvertAll(place.Offsets, offset => Clamp(offset, -0.5, 0.5)));
        pass.Write(isInside, place.IsInside);
        return pass.Map();
    }

    private SheetPass BuildAim()
    {
        var pass = new SheetPassBuilder("seed");
        pass.Write(full.Kernels.Fields.Guess, Each(Size, i =>
        {
            var (middle, rise) = (pass.Read(seed[i]), Dot(Rises(pass, i), pass.Read(offsets)));
            return middle + (full.Kernels.Dynamics.IsSpecies[i] ? Max(rise, -0.9 * middle) : rise);
        }));
        return pass.Map();
    }

    private Sym[] Rises(SheetPassBuilder pass, int state) => Each(offsets.Length, k => pass.Read(seed[Size * (1 + k) + state]));

    private SheetPass BuildCheck()
    {
        var (pass, sets, fields) = (new SheetPassBuilder("check"), full.Sets, full.Kernels.Fields);
        Sym count = pass.Read(sets.Count), expected = pass.Read(seed[^3]), index = sets.IndexSum(pass);

        // A branch that strays from its plane may fold within the cell.
        var keepsToPlane = Cond.All(Each(Size, i => Abs(pass.Read(fields.Solution[i]) - pass.Read(fields.Guess[i]))
            <= SeedTable.Bend * Sum(Rises(pass, i).Select(Abs)) + SeedTable.Level * Abs(pass.Read(fields.Guess[i]))));
        var isAsPromised = Equal(count, expected) & (expected > 1 | keepsToPlane);
        var isThrifty = lattice.Points > AffordableEffort / Math.Max(1, full.Effort);
        var addsUp = Equal(expected, SeedTable.Unknown) & isThrifty & (Equal(index, 1) | Equal(index, pass.Read(seed[^2])));

        var isSettled = pass.Is(isInside) & sets.HasAnswer(pass) & Equal(sets.SingularCount(pass), 0) & (isAsPromised | addsUp);
        pass.Write(isDoubtful, !isSettled);
        pass.Write(isUnusual, !isSettled | sets.IsContested(pass) | sets.IsIncomplete(pass));
        return pass.Map();
    }

    private sealed record Upload(LatticeSurvey Survey, Sheet Seeds);
}
