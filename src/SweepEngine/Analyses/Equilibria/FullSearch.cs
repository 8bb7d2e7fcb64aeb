using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// Finds the equilibria of a point with no help from its neighbours, in waves of starts on every face. More waves follow only
/// where there is a sign that something was missed.
/// </summary>
internal sealed class FullSearch
{
    /// <summary>With more, each gets only one start.</summary>
    private const int FewFaces = 64;

    /// <summary>The second wave shares about this many starts among the faces.</summary>
    private const int SecondWave = 44;
    private const int FewestOnFace = 8;
    private const int FurtherWaves = 5;
    private const int FurtherStarts = 32;

    private readonly Attempts attempts;
    private readonly FaceWalk walk;
    private readonly LazyPass review;
    private readonly Field[] nextCentre;
    private readonly Field hasNextCentre = new(), countBefore = new(), isFruitful = new();
    private readonly Field hasGrown = new(), isIsolated = new(), isUnsure = new(), lacksOne = new();
    private readonly long[] faces;
    private readonly bool hasFewFaces;
    private readonly int firstStarts;
    private readonly int secondStarts;

    /// <param name="study">The study.</param>
    /// <param name="keepsInvadable">Whether to look for equilibria that can be invaded too.</param>
    public FullSearch(StudyDefinition study, bool keepsInvadable)
    {
        var dynamics = ModelDynamics.Of(study);
        Kernels = new EquilibriumKernels(dynamics);
        var (uninvadable, every) = (Kernels.Faces.List(invadableToo: false), keepsInvadable ? Kernels.Faces.List(true) : null);
        (faces, hasFewFaces) = (every ?? uninvadable ?? [], uninvadable is { Length: <= FewFaces });
        TriesEveryFace = (keepsInvadable ? every : uninvadable) is not null;

        // Linear equations have one root on a face, and any start leads to it.
        var isLinear = Kernels.Laws.Count == 0 && Kernels.Faces.AreLinear;
        firstStarts = isLinear || !hasFewFaces ? 1 : Attempts.PlainStarts;
        secondStarts = isLinear || !hasFewFaces ? 0 : Math.Max(FewestOnFace, SecondWave / Math.Max(1, faces.Length));

        var manySigns = dynamics.IsSpecies.Count(isSpecies => !isSpecies) > 2;
        Sets = new SetKernels(Kernels, keepsInvadable, !keepsInvadable ? 128 : 2 * faces.Length + (manySigns ? 128 : 32));
        (attempts, walk, nextCentre) = (new Attempts(Kernels), new FaceWalk(Kernels), Field.Many(dynamics.Size));
        Governing = new GoverningEquilibrium(Sets);
        review = new LazyPass(BuildReview);
    }

    public EquilibriumKernels Kernels { get; }

    public SetKernels Sets { get; }

    public GoverningEquilibrium Governing { get; }

    /// <summary>False for a web with too many combinations of species, in which some equilibria may be missed.</summary>
    public bool TriesEveryFace { get; }

    public int FaceCount => faces.Length;

    /// <summary>About how many times a point is solved.</summary>
    public int Effort => faces.Length * (firstStarts + secondStarts) + (hasFewFaces ? 0 : 10 * Kernels.Dynamics.Size);

    public IEnumerable<Pass> Passes =>
        [.. Kernels.Passes, .. Sets.Passes, attempts.Pass, review.Pass, walk.Pass, .. Governing.Passes];

    /// <inheritdoc cref="Attempts.AtOnce"/>
    public int AttemptsAtOnce(IPassRunner runner) => attempts.AtOnce(runner);

    /// <summary>Adds to what these points have, and leaves their members ranked.</summary>
    public void Run(EquilibriumSet set, RowSet points)
    {
        if (points.Count == 0)
        {
            return;
        }

        if (hasFewFaces)
        {
            SearchFaces(set, points);
        }
        else
        {
            WalkFaces(set, points);
        }

        // The last resort: let the dynamics carry the community towards an equilibrium, and solve from there.
        if (points.Where(hasFewFaces ? lacksOne : isIsolated) is { Count: > 0 } unsure)
        {
            using var trials = Governing.Approach(unsure);
            walk.Run(trials.All, mayBeRough: false);
            set.TakeSolved(trials.All);
            set.Rank(unsure);
        }
    }

    private void SearchFaces(EquilibriumSet set, RowSet points)
    {
        Wave(set, points, Attempts.On(faces, 0, firstStarts), mayBeRough: true, movesCentre: true);
        var (open, start) = (points, Attempts.PlainStarts);
        if (secondStarts > 0)
        {
            Wave(set, open, Attempts.On(faces, start, secondStarts), mayBeRough: true, movesCentre: false);
        }

        // Where something is amiss, the plain starts are tried again too, since single precision may have lost them.
        start += secondStarts;
        for (var wave = 0; wave < FurtherWaves && (open = open.Where(isUnsure)).Count > 0; wave++, start += FurtherStarts)
        {
            var again = wave == 0 ? Attempts.On(faces, 0, Attempts.PlainStarts) : [];
            Wave(set, open, [.. Attempts.On(faces, start, FurtherStarts), .. again], mayBeRough: false, movesCentre: true);
            open = wave == 0 ? open : open.Where(isFruitful);
        }
    }

    /// <summary>For a web with many faces: from all species together, from each alone, and once on every face.</summary>
    private void WalkFaces(EquilibriumSet set, RowSet points)
    {
        long[] alone = [.. Enumerable.Range(0, Kernels.Dynamics.Size).Select(state => 1L << state)];
        attempts.Spread(points, [.. Attempts.On([~0L], 0, Attempts.PlainStarts), .. Attempts.On(alone, 0, 1)], trials =>
        {
            walk.Run(trials, mayBeRough: true);
            set.TakeSolved(trials);
        });
        Wave(set, points, Attempts.On(faces, 0, 1), mayBeRough: true, movesCentre: false);
    }

    private void Wave(EquilibriumSet set, RowSet points, Attempt[] wave, bool mayBeRough, bool movesCentre)
    {
        points.Copy([Sets.Count], [countBefore]);
        attempts.Spread(points, wave, trials =>
        {
            Kernels.Solve(trials, mayBeRough);
            if (movesCentre)
            {
                NoteRichest(trials.Where(Kernels.Fields.Verdict));
            }

            set.TakeSolved(trials);
        });

        // Only now, so that no guess depends on how the wave was cut into sheets.
        using var moved = points.Where(hasNextCentre);
        moved.Copy(nextCentre, attempts.Centre);
        moved.Fill(hasNextCentre, 0);
        set.Rank(points);
        review.Run(points);
    }

    /// <summary>Faces are tried largest first, so a point's first root is its richest.</summary>
    private void NoteRichest(RowSet roots)
    {
        roots.Gather(roots.Sheet.Parent!, Sheet.Origin, [hasNextCentre], [hasNextCentre]);
        var firsts = Groups.Firsts(roots.WhereNot(hasNextCentre));
        firsts.Fill(hasNextCentre, 1);
        firsts.Return([.. Kernels.Fields.Solution, hasNextCentre], [.. nextCentre, hasNextCentre]);
    }

    private SheetPass BuildReview()
    {
        var pass = new SheetPassBuilder("review");
        Sym count = pass.Read(Sets.Count), index = Sets.IndexSum(pass);
        Cond isolated = !Sets.IsContinuum(pass) & count < Sets.Capacity, grew = count > pass.Read(countBefore);

        // An equilibrium and its saddle are born together, so the index cannot betray a missed pair. Where pairs are still
        // turning up, there may be more.
        var fruitful = grew | (pass.Is(hasGrown) & Sets.StableCount(pass) > 2);
        var isRich = fruitful & count > 2 & secondStarts > 0;
        pass.Write(isFruitful, fruitful);
        pass.Write(isIsolated, isolated);
        pass.Write(isUnsure, isolated & (!Equal(index, 1) | isRich));
        pass.Write(lacksOne, isolated & index < 1);
        pass.Write(hasGrown, grew);
        return pass.Map();
    }
}
