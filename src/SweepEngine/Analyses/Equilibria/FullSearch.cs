using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// Finds the equilibria of a point with no help from its neighbours, by multistart Newton: rounds of starts on every
/// face. Further rounds follow only where there is a sign that something was missed.
/// </summary>
internal sealed class FullSearch
{
    /// <summary>
    /// With more faces than this, several starts on each would cost too much, and each gets only one.
    /// </summary>
    private const int FewFaces = 64;

    /// <summary>The second round shares about so many starts among the faces, but gives each at least a few.</summary>
    private const int SecondRoundStarts = 44, FewestSecondStarts = 8;

    /// <summary>Few points need further rounds, so those can afford many starts on each face.</summary>
    private const int FurtherRounds = 5, FurtherStarts = 32;

    /// <summary>
    /// With more equilibria than this, or more stable ones, a point is of the kind that may hide others.
    /// </summary>
    private const int FewEquilibria = 2;

    /// <summary>About how many times the active-set method solves a point, for each of the model's states.</summary>
    private const int ActiveSetSolves = 10;

    /// <summary>How many uninvadable equilibria a point can hold. Each that is in use costs a set of columns.</summary>
    private const int Capacity = 128;

    /// <summary>Where invadable ones are kept too, there is room for so many on each face and some to spare.</summary>
    private const int CapacityPerFace = 2, SpareCapacity = 32;

    /// <summary>
    /// More signed states than this have so many patterns of signs that the whole capacity is spared.
    /// </summary>
    private const int FewSignedStates = 2;

    private readonly StartingGuesses guesses;
    private readonly ActiveSetMethod activeSet;
    private readonly LazyPass review;
    private readonly long[] faces;
    private readonly bool hasFewFaces;
    private readonly int firstStarts;
    private readonly int secondStarts;

    /// <summary>The equilibrium with the most species that this round has found.</summary>
    private readonly Field[] nextCentre;
    private readonly Field hasNextCentre = Field.Zeroed();

    /// <summary>How many equilibria a point had before this round, and whether the last round added any.</summary>
    private readonly Field countBefore = new(), hasGrown = Field.Zeroed();

    /// <summary>1 where rounds are still finding equilibria.</summary>
    private readonly Field isFruitful = new();

    /// <summary>1 where more can be found: the point's set is neither full nor part of a continuum.</summary>
    private readonly Field hasRoom = new();

    /// <summary>
    /// 1 where another round is called for, and where the index theorem says that an attractor is missing.
    /// </summary>
    private readonly Field needsRound = new(), lacksOne = new();

    /// <summary>1 where a stable equilibrium may still hide beyond one of the saddles.</summary>
    private readonly Field mayLackNeighbour = new();

    /// <param name="dynamics">The model.</param>
    /// <param name="keepsInvadable">Whether to look for equilibria that can be invaded too.</param>
    public FullSearch(ModelDynamics dynamics, bool keepsInvadable)
    {
        Kernels = new EquilibriumKernels(dynamics);
        var uninvadable = dynamics.Faces.List(invadableToo: false);
        var wanted = keepsInvadable ? dynamics.Faces.List(invadableToo: true) : uninvadable;
        faces = wanted ?? uninvadable ?? [];
        hasFewFaces = uninvadable is { Length: <= FewFaces };
        TriesEveryFace = wanted is not null;

        // Linear equations have one root on a face, and any start leads to it.
        var isLinear = hasFewFaces && dynamics.Laws.Count == 0 && dynamics.Faces.AreLinear;
        var hasOneStart = isLinear || !hasFewFaces;
        firstStarts = hasOneStart ? 1 : StartingGuesses.PlainStarts;
        secondStarts = hasOneStart ? 0 : Math.Max(FewestSecondStarts, SecondRoundStarts / Math.Max(1, faces.Length));

        var spare = dynamics.IsSpecies.Count(isSpecies => !isSpecies) > FewSignedStates ? Capacity : SpareCapacity;
        var capacity = keepsInvadable ? CapacityPerFace * faces.Length + spare : Capacity;
        Sets = new SetKernels(Kernels, keepsInvadable, capacity);
        guesses = new StartingGuesses(Kernels);
        activeSet = new ActiveSetMethod(Kernels);
        nextCentre = Field.Many(dynamics.Size);
        Governing = new GoverningEquilibrium(Sets);
        review = new LazyPass(BuildReview);
    }

    public EquilibriumKernels Kernels { get; }

    public SetKernels Sets { get; }

    public GoverningEquilibrium Governing { get; }

    /// <summary>
    /// False for a web with too many combinations of species, in which some equilibria may be missed.
    /// </summary>
    public bool TriesEveryFace { get; }

    public int FaceCount => faces.Length;

    /// <summary>About how many times Newton's method is run for one point.</summary>
    public int SolvesPerPoint =>
        faces.Length * (firstStarts + secondStarts) + (hasFewFaces ? 0 : ActiveSetSolves * Kernels.Dynamics.Size);

    public IEnumerable<Pass> Passes =>
        [.. Kernels.Passes, .. Sets.Passes, guesses.Pass, review.Pass, activeSet.Pass, .. Governing.Passes];

    /// <inheritdoc cref="StartingGuesses.AtOnce"/>
    public int AttemptsAtOnce(IPassRunner runner) => guesses.AtOnce(runner);

    /// <summary>Adds to what these points have, and leaves their members ranked.</summary>
    public void Run(EquilibriumSet set, RowSet points)
    {
        if (points.Count == 0)
        {
            return;
        }

        if (hasFewFaces)
        {
            SearchFewFaces(set, points);
            SearchBeyondSaddles(set, points.Where(mayLackNeighbour));
        }
        else
        {
            SearchManyFaces(set, points);
        }

        // The last resort: let the dynamics carry the community towards an equilibrium, and solve from there.
        var unsure = points.Where(hasFewFaces ? lacksOne : hasRoom);
        if (unsure.Count > 0)
        {
            using var trials = Governing.Approach(unsure);
            activeSet.Run(trials.All);
            set.TakeSolved(trials.All);
            set.Rank(unsure);
        }
    }

    private void SearchFewFaces(EquilibriumSet set, RowSet points)
    {
        Round(set, points, StartingGuesses.On(faces, 0, firstStarts), movesCentre: true);
        var start = StartingGuesses.PlainStarts;
        if (secondStarts > 0)
        {
            Round(set, points, StartingGuesses.On(faces, start, secondStarts), movesCentre: false);
            start += secondStarts;
        }

        var open = points;
        for (var round = 0; round < FurtherRounds; round++)
        {
            open = open.Where(needsRound);
            if (open.Count == 0)
            {
                return;
            }

            // The plain starts are tried once more too, so that their roots can supply the next centre.
            var attempts = StartingGuesses.On(faces, start + round * FurtherStarts, FurtherStarts);
            var again = round == 0 ? StartingGuesses.On(faces, 0, StartingGuesses.PlainStarts) : [];
            Round(set, open, [.. attempts, .. again], movesCentre: true);
            if (round > 0)
            {
                open = open.Where(isFruitful);
            }
        }
    }

    /// <summary>
    /// A saddle between basins has an attractor on each side, however small the region from which Newton's method
    /// reaches it. So orbits leave each saddle in two opposite directions, and their ends are solved from.
    /// </summary>
    private void SearchBeyondSaddles(EquilibriumSet set, RowSet points)
    {
        if (points.Count == 0)
        {
            return;
        }

        foreach (var orbits in set.Saddles(points, copies: 2))
        {
            Governing.Descend(orbits);
            activeSet.Run(orbits.All);
            set.TakeSolved(orbits.All);
        }

        set.Rank(points);
        review.Run(points);
    }

    /// <summary>
    /// The active-set method from all species together and from each alone, and then one start on every face.
    /// </summary>
    private void SearchManyFaces(EquilibriumSet set, RowSet points)
    {
        long[] singleSpecies = [.. Enumerable.Range(0, Kernels.Dynamics.Size).Select(state => 1L << state)];
        var together = StartingGuesses.On([~0L], 0, StartingGuesses.PlainStarts);
        guesses.Spread(points, [.. together, .. StartingGuesses.On(singleSpecies, 0, 1)], trials =>
        {
            activeSet.Run(trials);
            set.TakeSolved(trials);
        });
        Round(set, points, StartingGuesses.On(faces, 0, 1), movesCentre: false);
    }

    private void Round(EquilibriumSet set, RowSet points, Attempt[] attempts, bool movesCentre)
    {
        points.Copy([Sets.Count], [countBefore]);
        guesses.Spread(points, attempts, trials =>
        {
            Kernels.Solver.Run(trials);
            if (movesCentre)
            {
                NoteRichest(trials.Where(Kernels.Fields.Verdict));
            }

            set.TakeSolved(trials);
        });

        // The centre moves only now, so that no guess depends on how the round was cut into sheets.
        using var moved = points.Where(hasNextCentre);
        moved.Copy(nextCentre, guesses.Centre);
        moved.Fill(hasNextCentre, 0);
        set.Rank(points);
        review.Run(points);
    }

    /// <summary>Faces are tried largest first, so a point's first root is the one with the most species.</summary>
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
        var count = pass.Read(Sets.Count);
        var index = Sets.IndexSum(pass);
        var canGrow = !Sets.IsContinuum(pass) & count < Sets.Capacity;
        var grew = count > pass.Read(countBefore);

        // An equilibrium and its saddle are born together, so the index cannot betray a missed pair. Where pairs are
        // still turning up, there may be more.
        var fruitful = grew | (pass.Is(hasGrown) & Sets.StableCount(pass) > FewEquilibria);
        var mayHidePairs = fruitful & count > FewEquilibria & secondStarts > 0;
        pass.Write(isFruitful, fruitful);
        pass.Write(hasRoom, canGrow);
        pass.Write(needsRound, canGrow & (!Equal(index, 1) | mayHidePairs));
        pass.Write(lacksOne, canGrow & index < 1);
        pass.Write(hasGrown, grew);

        var stable = Sets.StableCount(pass);
        pass.Write(mayLackNeighbour, canGrow & secondStarts > 0 & (stable > FewEquilibria | (stable > 0 & index < 1)));
        return pass.Map();
    }
}
