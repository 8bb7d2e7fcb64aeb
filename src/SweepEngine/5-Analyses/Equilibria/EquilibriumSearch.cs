using SweepEngine.Analyses.Structure;
using SweepEngine.Analyses.Trajectories;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// Finds the uninvadable equilibria of each point. Every point gets a few starts on every face; more effort goes only
/// where there is a sign that something was missed.
/// </summary>
internal sealed class EquilibriumSearch
{
    /// <summary>The initial state, a higher one, a far lower and a far higher one.</summary>
    private const int FirstStarts = 4;
    private const int SecondStarts = 12;
    private const int AllStarts = 33;

    /// <summary>With more, each gets only one start.</summary>
    private const int FewFaces = 64;

    private const long SettlingSteps = 3000;

    private readonly StudyDefinition study;
    private readonly StartSpread starts;
    private readonly Orbits orbits;
    private readonly Integrator settling;
    private readonly Field[] settled;

    public EquilibriumSearch(StudyDefinition study)
    {
        this.study = study;
        var community = new Community(study);
        Kernels = new EquilibriumKernels(study, community);
        starts = new StartSpread(community.IsSpecies, AllStarts, (start, random) =>
            start switch { 1 => 1.3, 2 => -4, 3 => 3.5, < SecondStarts => 1.5 * random, _ => (1 + start % 5) * random });

        var plain = study with { Solver = new(), Observe = [] };
        orbits = new Orbits(plain, community, horizon: 1e6, defaultRtol: 1e-5, SettlingSteps);
        settled = Field.Many(community.Size);
        settling = orbits.Integrator("settle", loop =>
        {
            loop.Pass.Write(settled, loop.Chart.Evaluate(study.Model.States, loop.Time, loop.Start));
            return [];
        });
    }

    public EquilibriumKernels Kernels { get; }

    public IEnumerable<Pass> Passes => Kernels.Passes.Concat(settling.Passes);

    public BatchSearch Begin(PointBatch batch, IPassRunner runner) =>
        new(Kernels, starts, runner, new Worksheet(batch.Count, batch.Columns), study.InitialState(batch.Columns));

    public EquilibriumSet Run(PointBatch batch, IPassRunner runner)
    {
        var search = Begin(batch, runner);
        var faces = Kernels.Faces.Listed;
        var isSmall = faces is { Length: <= FewFaces };
        if (isSmall)
        {
            SearchFaces(search, faces!);
        }
        else
        {
            WalkFaces(search);
            Array.ForEach(faces ?? [], search.TryOnce);
        }

        search.Classify();
        search.MayBeRough = false;
        var unsure = search.Sheet.AllRows.Where(row => !isSmall || IndexSum(search.Found, row) < 1);
        WalkFromOrbits(search, runner, unsure);
        search.Classify();
        return search.Found;
    }

    /// <summary>
    /// Counts border saddles as -1 and other equilibria as 1. Over all the uninvadable equilibria of a bounded
    /// community this comes to 1 (Hofbauer's index theorem), so any other sum means that one is missing.
    /// </summary>
    private static int IndexSum(EquilibriumSet found, int row)
    {
        var sum = 0;
        for (var layer = 0; layer < found.Counts[row]; layer++)
        {
            sum += found.Layers[layer].IsBorderSaddle(row) ? -1 : 1;
        }

        return sum;
    }

    private static int MostPresent(EquilibriumSet found, int row)
    {
        long most = -1;
        for (var layer = 0; layer < found.Counts[row]; layer++)
        {
            most = Math.Max(most, long.PopCount((long)found.Layers[layer].Present[row]));
        }

        return (int)most;
    }

    private static void TryStarts(BatchSearch search, long face, int firstStart, int endStart, Rows rows)
    {
        for (var start = firstStart; start < endStart && rows.Count > 0; start++)
        {
            search.TryFace(face, start, rows);
        }
    }

    private void SearchFaces(BatchSearch search, long[] faces)
    {
        var all = search.Sheet.AllRows;
        long[] largestFirst = [.. Enumerable.Reverse(faces)];
        search.Assemble(faces);
        foreach (var face in largestFirst)
        {
            // Assembly began at the initial state, but left it behind on the way to the largest face.
            var triesInitialState = faces.Length > 1 && face == faces[^1];
            TryStarts(search, face, triesInitialState ? 0 : 1, FirstStarts, all);
        }

        // An equilibrium and its saddle are born together, so nothing betrays a missed pair with more species.
        var poorer = all;
        foreach (var face in largestFirst)
        {
            poorer = poorer.Where(row => MostPresent(search.Found, row) < long.PopCount(face));
            TryStarts(search, face, FirstStarts, SecondStarts, poorer);
        }

        search.Classify();
        search.MayBeRough = false;
        var incomplete = all.Where(row => IndexSum(search.Found, row) != 1);
        foreach (var face in largestFirst)
        {
            TryStarts(search, face, Kernels.RoughSolver is null ? FirstStarts : 0, AllStarts, incomplete);
        }
    }

    /// <summary>For a web with many faces: from all species together, and from each alone.</summary>
    private void WalkFaces(BatchSearch search)
    {
        for (var start = 0; start < FirstStarts; start++)
        {
            search.WalkFrom(~0L, start, search.Sheet.AllRows);
        }

        for (var state = 0; state < Kernels.Community.Size; state++)
        {
            search.WalkFrom(1L << state, 0, search.Sheet.AllRows);
        }
    }

    /// <summary>The last resort: let the dynamics carry the community towards an equilibrium, and solve from there.</summary>
    private void WalkFromOrbits(BatchSearch search, IPassRunner runner, Rows rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        var sheet = search.Sheet;
        orbits.Begin(sheet, study.InitialState(sheet.Point));
        sheet.Fill(orbits.Fields.Until, orbits.Options.Horizon);
        sheet.Fill(orbits.Fields.MayRevive, 1);
        settling.Run(runner, sheet, rows);
        sheet.CopyColumns(settled, Kernels.Fields.Guess);
        search.Walk(rows);
    }
}
