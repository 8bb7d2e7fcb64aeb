using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>
/// Solves each point from the equilibria at the corners of its cell. It gets the full search as well only if what it
/// finds is not what the corners promise, or does not add up.
/// </summary>
internal sealed class SeededSearch
{
    /// <summary>
    /// If the full search of every point would take fewer solves than this, all cells on a boundary get it.
    /// </summary>
    private const long AffordableSolves = 1 << 23;

    /// <summary>
    /// A guess is at most this share below its cell's middle, so that no species starts at 0 or under.
    /// </summary>
    private const double DeepestFall = 0.9;

    private readonly FullSearch full;
    private readonly Lattice lattice;

    /// <summary>One row of the <see cref="SeedTable"/>, and its number.</summary>
    private readonly Field[] seed;
    private readonly Field row = new();

    /// <summary>
    /// A point's distance from the middle of its cell in each direction, and whether it lies in any cell.
    /// </summary>
    private readonly Field[] offsets;
    private readonly Field isInside = new();

    /// <summary>1 where the full search is needed, and where either that or a look at the dynamics may be.</summary>
    private readonly Field isDoubtful = new(), isUnusual = new();
    private readonly LazyPass locate, aim, check;

    /// <summary>The seeds go up to each back end's thread once, and stay as long as it does.</summary>
    private readonly ConditionalWeakTable<IPassRunner, Upload> uploaded = [];
    private LatticeSurvey survey;

    public SeededSearch(FullSearch full, Lattice lattice)
    {
        this.full = full;
        this.lattice = lattice;
        survey = new LatticeSurvey(full, lattice);
        offsets = Field.Many(lattice.Directions.Length);
        seed = Field.Many(SeedTable.Width(Size, offsets.Length));
        locate = new LazyPass(BuildLocate);
        aim = new LazyPass(BuildAim);
        check = new LazyPass(BuildCheck);
    }

    public IEnumerable<Pass> Passes => [locate.Pass, aim.Pass, check.Pass];

    private int Size => full.Kernels.Dynamics.Size;

    private Field Next => seed[SeedTable.NextSeed];

    /// <summary>Seeds from another lattice from now on, if the same passes serve it. Call it between batches.</summary>
    public bool TryMoveTo(Lattice other)
    {
        if (!other.HasShapeOf(lattice))
        {
            return false;
        }

        survey = new LatticeSurvey(full, other);
        return true;
    }

    /// <returns>The points whose ranking may not be the last word, or that seem to lack an equilibrium.</returns>
    public RowSet Run(EquilibriumSet set)
    {
        var seeds = SeedsOn(set.Sheet.Runner);
        var points = set.Sheet.All;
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
                full.Kernels.Solver.Run(open);
                set.TakeSolved(open);
            }
        }

        set.Rank(several);
        check.Run(points);
        var unusual = points.Where(isUnusual);
        full.Run(set, unusual.Where(isDoubtful));
        return unusual;
    }

    /// <summary>The table of seeds on a back end. The first call surveys the lattice.</summary>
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
        var point = inputs.Inputs(full.Kernels.Study.Plan.Varied.Count);
        var pass = new SheetPassBuilder(inputs);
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
            var middle = pass.Read(seed[i]);
            var rise = Dot(Rises(pass, i), pass.Read(offsets));
            return middle + (full.Kernels.Dynamics.IsSpecies[i] ? Max(rise, -DeepestFall * middle) : rise);
        }));
        return pass.Map();
    }

    private Sym[] Rises(SheetPassBuilder pass, int state) =>
        Each(offsets.Length, k => pass.Read(seed[Size * (1 + k) + state]));

    private SheetPass BuildCheck()
    {
        var pass = new SheetPassBuilder("check");
        var sets = full.Sets;
        var guess = pass.Read(full.Kernels.Fields.Guess);
        var solution = pass.Read(full.Kernels.Fields.Solution);
        var expected = pass.Read(seed[SeedTable.ExpectedCount]);

        // A branch that strays from its plane may fold within the cell.
        Sym Leeway(int i) => SeedTable.Bend * Sum(Rises(pass, i).Select(Abs)) + SeedTable.Level * Abs(guess[i]);
        var keepsToPlane = Cond.All(Each(Size, i => Abs(solution[i] - guess[i]) <= Leeway(i)));
        var isAsPromised = Equal(pass.Read(sets.Count), expected) & (expected > 1 | keepsToPlane);

        // In a large study, the index theorem vouches for the points of a cell whose corners differ.
        var isLarge = lattice.Points > AffordableSolves / Math.Max(1, full.SolvesPerPoint);
        var index = sets.IndexSum(pass);
        var hasRightIndex = Equal(index, 1) | Equal(index, pass.Read(seed[SeedTable.UsualIndexSum]));
        var addsUp = Equal(expected, SeedTable.Unknown) & isLarge & hasRightIndex;

        var isRegular = pass.Is(isInside) & sets.HasAnswer(pass) & Equal(sets.SingularCount(pass), 0);
        var isSettled = isRegular & (isAsPromised | addsUp);
        pass.Write(isDoubtful, !isSettled);
        pass.Write(isUnusual, !isSettled | sets.IsContested(pass) | sets.IsIncomplete(pass));
        return pass.Map();
    }

    private sealed record Upload(LatticeSurvey Survey, Sheet Seeds);
}
