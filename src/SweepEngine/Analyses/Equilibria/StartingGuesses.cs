using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>One run of Newton's method: a face, and the number of a start on it.</summary>
internal sealed record Attempt(long Face, int Start);

/// <summary>
/// Turns numbered starts into guesses for Newton's method. Each multiplies a centre by quasi-random factors. The centre
/// is the initial state, the equilibrium with the most species found so far, or that one's largest state, so the scale
/// of every species is found however poor the initial state is.
/// </summary>
internal sealed class StartingGuesses
{
    /// <summary>The initial state, a higher one, a far lower and a far higher one.</summary>
    public const int PlainStarts = 4;

    /// <summary>The far lower one, which puts the states that can change sign at exactly 0.</summary>
    private const int LowStart = 2;

    /// <summary>Starts up to this number spread over the usual reach. Later ones are either near or far.</summary>
    private const int UsualStarts = 48;

    /// <summary>
    /// In powers of ten to each side of the centre. Near starts find a close pair of roots, and far ones a remote root.
    /// </summary>
    private const double UsualReach = 2, NearReach = 0.7, FarReach = 4;

    /// <summary>Of every five pairs of later starts, three are near.</summary>
    private const int ReachCycle = 5, NearInCycle = 3;

    /// <summary>
    /// Starts that move all states together lean upwards by this share of their reach. They then range from half of it
    /// below the centre to all of it above.
    /// </summary>
    private const double UpwardLean = 0.25;

    /// <summary>They also move each state by itself, by up to so many powers of ten, to break any symmetry.</summary>
    private const double Jitter = 0.3;

    /// <summary>
    /// So many signed states go through all their patterns of signs. Any others get quasi-random signs.
    /// </summary>
    private const int PatternedStates = 5;

    /// <summary>What a guess is centred on. <see cref="AsGiven"/> is the initial state with its zeros kept.</summary>
    private const double AsGiven = 0, Initial = 1, Richest = 2, Largest = 3;

    /// <summary>The powers of ten by which the plain starts multiply the initial state.</summary>
    private static readonly double[] PlainDecades = [0, 1.3, -4, 3.5];

    private readonly EquilibriumKernels kernels;
    private readonly Field[] factors;
    private readonly Field centreKind = new();
    private readonly LazyPass aim;

    /// <summary>
    /// A Kronecker sequence, which fills the range from 0 to 1 evenly: one for each state, and a shared one.
    /// </summary>
    private readonly double[] firsts, strides;

    public StartingGuesses(EquilibriumKernels kernels)
    {
        this.kernels = kernels;
        var size = kernels.Dynamics.Size;
        factors = Field.Many(size);
        Centre = Field.Zeroed(size);
        var random = new Random(1);
        firsts = Each(size + 1, _ => random.NextDouble());
        strides = Array.ConvertAll(Primes(size + 1), Math.Sqrt);
        aim = kernels.AtStart("aim", WriteGuess);
    }

    /// <summary>
    /// The equilibrium with the most species found at a point, invadable or not; zeros before any is.
    /// </summary>
    public Field[] Centre { get; }

    public Pass Pass => aim.Pass;

    /// <summary>Some consecutive starts on each face.</summary>
    public static Attempt[] On(long[] faces, int firstStart, int starts) =>
        Each(faces.Length * starts, number => new Attempt(faces[number / starts], firstStart + number % starts));

    /// <summary>How many attempts go on one sheet, unless one for each point is more.</summary>
    public int AtOnce(IPassRunner runner)
    {
        // A row holds about five vectors of states, its point, and a dozen single values.
        var valuesPerRow = 5 * Centre.Length + kernels.Study.Plan.Varied.Count + 12;
        return runner.AmpleRows(valuesPerRow);
    }

    /// <summary>
    /// Does some work on sheets that have a row, with its guess, for each attempt at each point, in that order.
    /// </summary>
    public void Spread(RowSet points, Attempt[] attempts, Action<RowSet> work)
    {
        if (points.Count == 0)
        {
            return;
        }

        var atOnce = Math.Max(1, AtOnce(points.Sheet.Runner) / points.Count);
        foreach (var some in attempts.Chunk(atOnce))
        {
            using var trials = points.Spread(some.Length, [.. Centre, .. kernels.Fields.Totals]);
            using var table = Table(some, points.Sheet.Runner);
            trials.All.Gather(table, Sheet.CopyNumber, [.. factors, centreKind], [.. factors, centreKind]);
            aim.Run(trials.All);
            trials.Clear([.. Centre, .. factors, centreKind]);
            work(trials.All);
        }
    }

    private static double[] Primes(int count)
    {
        List<double> primes = [];
        for (var number = 2; primes.Count < count; number++)
        {
            if (primes.TrueForAll(prime => number % prime != 0))
            {
                primes.Add(number);
            }
        }

        return [.. primes];
    }

    /// <summary>After the plain starts, the three centres take turns.</summary>
    private static double CentreKindOf(Attempt attempt) => attempt.Start switch
    {
        0 => AsGiven,
        < PlainStarts => Initial,
        _ => Initial + attempt.Start % 3,
    };

    /// <summary>A sheet with the factors and the kind of centre of each attempt.</summary>
    private Sheet Table(Attempt[] attempts, IPassRunner runner)
    {
        var table = new Sheet(runner, attempts.Length, Field.Point(0));
        var columns = Each(factors.Length, state => Array.ConvertAll(attempts, attempt => Factor(attempt, state)));
        table.Upload([.. factors, centreKind], [.. columns, Array.ConvertAll(attempts, CentreKindOf)]);
        return table;
    }

    private double Factor(Attempt attempt, int state)
    {
        if (kernels.Faces.CanVanish[state] && !Faces.Has(attempt.Face, state))
        {
            return 0;
        }

        // Newton's method only creeps towards a multiple root, and a normal form has one at exactly 0.
        if (attempt.Start == LowStart && !kernels.Dynamics.IsSpecies[state])
        {
            return 0;
        }

        // Rounded to single precision, so that the platform's pow cannot change the last bits of a result.
        var size = (float)Math.Pow(10, Decades(attempt.Start, state));
        return IsNegative(attempt.Start, state) ? -size : size;
    }

    /// <summary>
    /// Starts come in pairs. The first of each moves all states together, and the second each by itself.
    /// </summary>
    private double Decades(int start, int state)
    {
        if (start < PlainStarts)
        {
            return PlainDecades[start];
        }

        var pair = start / 2;
        var laterReach = pair % ReachCycle < NearInCycle ? NearReach : FarReach;
        var reach = start < UsualStarts ? UsualReach : laterReach;
        if (start % 2 == 1)
        {
            return reach * Draw(state, pair);
        }

        var shared = Draw(factors.Length, pair);
        return reach * (UpwardLean + (1 - UpwardLean) * shared) + Jitter * Draw(state, pair);
    }

    private bool IsNegative(int start, int state)
    {
        var dynamics = kernels.Dynamics;
        if (dynamics.IsSpecies[state] || start < LowStart)
        {
            return false;
        }

        var pair = start / 2;
        var place = Enumerable.Range(0, state).Count(i => !dynamics.IsSpecies[i] && !dynamics.IsRunningTotal[i]);
        return place < PatternedStates ? Faces.Has(pair, place) : Draw(state, pair) * 64 % 1 > 0;
    }

    /// <summary>A member of one of the sequences, scaled to the range from -1 to 1.</summary>
    private double Draw(int sequence, int number) => 2 * ((firsts[sequence] + number * strides[sequence]) % 1) - 1;

    private void WriteGuess(SheetPassBuilder pass, Sym[] start)
    {
        var kind = pass.Read(centreKind);
        var largest = MaxAbs(pass.Read(Centre));
        for (var i = 0; i < start.Length; i++)
        {
            // A state that begins at 0 is taken to have a size of 1, so no species is absent from any start.
            var isSpecies = kernels.Dynamics.IsSpecies[i];
            var initial = Select(Equal(start[i], 0) & (kind > AsGiven | isSpecies), 1, start[i]);
            var known = pass.Read(Centre[i]);
            var found = Select(Equal(kind, Largest) | (Equal(known, 0) & isSpecies), largest, known);
            var centre = Select(kind >= Richest & !Equal(found, 0), found, initial);
            pass.Write(kernels.Fields.Guess[i], pass.Read(factors[i]) * centre);
        }
    }
}
