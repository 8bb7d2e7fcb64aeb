using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>A face, and the number of a start on it.</summary>
internal sealed record Attempt(long Face, int Start);

/// <summary>
/// Turns numbered starts into guesses. Each multiplies a centre by seeded factors. The centre is the initial state, the
/// richest equilibrium found so far, or that one's largest member, so the scale of every species is found however poor the
/// initial state is.
/// </summary>
internal sealed class Attempts
{
    /// <summary>The initial state, a higher one, a far lower and a far higher one.</summary>
    public const int PlainStarts = 4;

    /// <summary>Starts after so many either crowd round what has been found, or range over twice as many powers of ten.</summary>
    private const int NearStarts = 48;

    private const double AsGiven = 0, Initial = 1, Richest = 2, Largest = 3;

    private readonly EquilibriumKernels kernels;
    private readonly Field[] factors;
    private readonly Field centreKind = new();
    private readonly LazyPass aim;

    /// <summary>For each state, the start and the stride of a sequence that fills the range from 0 to 1 evenly.</summary>
    private readonly double[] firsts, strides;

    public Attempts(EquilibriumKernels kernels)
    {
        this.kernels = kernels;
        var (size, random) = (kernels.Dynamics.Size, new Random(1));
        (factors, Centre) = (Field.Many(size), Field.Many(size));
        (firsts, strides) = (Each(size + 1, _ => random.NextDouble()), Array.ConvertAll(Primes(size + 1), Math.Sqrt));
        aim = kernels.AtStart("aim", WriteGuess);
    }

    /// <summary>The richest equilibrium found at a point, invadable or not; zeros before any is.</summary>
    public Field[] Centre { get; }

    public Pass Pass => aim.Pass;

    public static Attempt[] On(long[] faces, int firstStart, int starts) =>
        Each(faces.Length * starts, number => new Attempt(faces[number / starts], firstStart + number % starts));

    /// <summary>How many go on one sheet, unless one for each point is more.</summary>
    public int AtOnce(IPassRunner runner) => runner.AmpleRows(5 * Centre.Length + kernels.Study.Plan.Varied.Count + 12);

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
            using Sheet trials = points.Spread(some.Length, [.. Centre, .. kernels.Fields.Totals]),
                table = Table(some, points.Sheet);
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

    private Sheet Table(Attempt[] attempts, Sheet beside)
    {
        var table = new Sheet(beside.Runner, attempts.Length, Field.Point(0));
        double[] FactorsOf(int state) => Array.ConvertAll(attempts, attempt =>
            !kernels.Faces.CanVanish[state] || Faces.Has(attempt.Face, state) ? Factor(attempt.Start, state) : 0);
        var kinds = Array.ConvertAll(attempts, attempt =>
            attempt.Start == 0 ? AsGiven : attempt.Start < PlainStarts ? Initial : Initial + attempt.Start % 3);
        table.Upload([.. factors, centreKind], [.. Each(factors.Length, FactorsOf), kinds]);
        return table;
    }

    /// <summary>
    /// Every other start moves all states together, and the rest move each by itself. States that can change sign go through
    /// their patterns of signs in turn.
    /// </summary>
    private double Factor(int start, int state)
    {
        var turn = start / 2;
        var reach = start < NearStarts ? 2 : turn % 5 < 3 ? 0.7 : 4;
        double Even(int sequence) => 2 * ((firsts[sequence] + turn * strides[sequence]) % 1) - 1;
        var decades = start switch
        {
            0 => 0,
            1 => 1.3,
            2 => -4,
            3 => 3.5,
            _ when start % 2 == 0 => reach * (0.25 + 0.75 * Even(factors.Length)) + 0.3 * Even(state),
            _ => reach * Even(state),
        };

        const int PatternedStates = 5;
        var isSpecies = kernels.Dynamics.IsSpecies;
        var place = Enumerable.Range(0, state).Count(i => !isSpecies[i] && !kernels.Dynamics.IsRunningTotal[i]);
        var isNegative = !isSpecies[state] && start > 1
            && (place < PatternedStates ? Faces.Has(turn, place) : Even(state) * 64 % 1 > 0);

        // Newton's method only creeps towards a multiple root, and a normal form has one at exactly 0.
        if (start == 2 && !isSpecies[state])
        {
            return 0;
        }

        // Rounded to single precision, so that the platform's pow cannot change the last bits of a result.
        return (isNegative ? -1 : 1) * (float)Math.Pow(10, decades);
    }

    private void WriteGuess(SheetPassBuilder pass, Sym[] start)
    {
        Sym kind = pass.Read(centreKind), largest = MaxAbs(pass.Read(Centre));
        pass.Write(kernels.Fields.Guess, Each(start.Length, i =>
        {
            // A state that begins at 0 is taken to have a size of 1, so no species is absent from any start.
            var isSpecies = kernels.Dynamics.IsSpecies[i];
            var initial = Select(Equal(start[i], 0) & (kind > AsGiven | isSpecies), 1, start[i]);
            var known = pass.Read(Centre[i]);
            var centre = Select(Equal(kind, Largest) | (Equal(known, 0) & isSpecies), largest, known);
            return pass.Read(factors[i]) * Select(kind >= Richest & !Equal(centre, 0), centre, initial);
        }));
    }
}
