using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>
/// Newton's method on one face of the state space. Each state's move is limited by itself, which keeps species positive
/// and lets the other states go on converging.
/// </summary>
internal sealed class Newton
{
    private const int MostIterations = 60;

    /// <summary>After this many moves aimed below 0, the face is taken to hold no equilibrium within reach.</summary>
    private const int MostSinkings = 10;

    // Unequal, so that a state thrown back and forth across a steep stretch does not land on the same two values.
    private const double MostShrinking = 0.1;
    private const double MostGrowth = 6;

    /// <summary>A move this small is followed, at quadratic convergence, by one at the level of rounding.</summary>
    private const double FinalMove = 1e-8;
    private const double RoughFinalMove = 1e-3;

    /// <summary>As a share of a species' size, how far below 0 a move must aim for single precision to be sure of it.</summary>
    private const double ClearlyBelow = 1e-2;

    private readonly SheetPassBuilder pass;
    private readonly OdeSystem system;
    private readonly ConservationLaws laws;
    private readonly NewtonFields fields;
    private readonly FaceEquations face;
    private readonly Sym[] guess;

    /// <param name="pass">The pass to build.</param>
    /// <param name="system">A model that does not depend on time.</param>
    /// <param name="canVanish">Whether each species may be absent from some equilibrium.</param>
    /// <param name="laws">The model's conservation laws.</param>
    /// <param name="fields">The pass's columns.</param>
    public Newton(SheetPassBuilder pass, OdeSystem system, bool[] canVanish, ConservationLaws laws, NewtonFields fields)
    {
        (this.pass, this.system, this.laws, this.fields) = (pass, system, laws, fields);
        guess = Each(system.Size, i => Select(system.IsLeftOut[i], 0, pass.Read(fields.Guess[i])));
        face = new FaceEquations(system, canVanish, laws, pass.Read(fields.Totals), guess);
    }

    public SheetPass Build()
    {
        var (last, _, done) = Iterate(FinalMove, out var sinking);
        var (solution, isSettled) = Polish(last);
        var check = new RootCheck(face, solution);
        var allowedExcess = 1e-9 * Sum(solution.Select(Abs));
        var conserves = Cond.All(laws.Excess(solution, pass.Read(fields.Totals)).Select(excess => Abs(excess) <= allowedExcess));
        var isEquilibrium = isSettled & check.IsEquilibrium & conserves;
        var verdict = Select(Cond.Any(check.Invades), NewtonVerdict.Invadable, NewtonVerdict.Uninvadable);

        pass.Write(fields.Solution, solution);
        pass.Write(fields.Verdict, Select(isEquilibrium, verdict, NewtonVerdict.Failed));
        pass.Write(fields.Unsettled, Select(isEquilibrium, Bits(check.Invades), sinking));
        return pass.Until(done);
    }

    /// <summary>The iteration alone, in single precision, for a <see cref="RoughSolver"/>.</summary>
    public SheetPass BuildRough()
    {
        var (x, move, done) = Iterate(RoughFinalMove, out var sinking);
        Cond HasSunk(int i) => system.IsSpecies[i]
            ? x[i] < ClearlyBelow * ClearlyBelow * guess[i] & move[i] < -ClearlyBelow * Max(guess[i], face.Typical[i])
            : false;
        var converged = Cond.All(Each(x.Length, i => Abs(move[i]) <= RoughFinalMove * face.Size(i, x[i])));
        var failure = Select(Cond.Any(Each(x.Length, HasSunk)) & IsFinite(Sum(move)), NewtonVerdict.Failed, RoughSolver.Doubtful);

        pass.Write(fields.Solution, x);
        pass.Write(fields.Verdict, Select(converged, RoughSolver.Converged, failure));
        pass.Write(fields.Unsettled, sinking);
        return pass.Until(done);
    }

    private static Sym Bits(Cond[] flags) => Sum(flags.Select((flag, i) => Select(flag, Math.ScaleB(1, i), 0)));

    /// <summary>Lays out the loop.</summary>
    /// <param name="finalMove">The relative move that ends it.</param>
    /// <param name="lastSinking">A bit for each species that the last move aimed below 0.</param>
    private (Sym[] State, Sym[] LastMove, Cond Done) Iterate(double finalMove, out Sym lastSinking)
    {
        LoopVariable[] state = Array.ConvertAll(guess, pass.Carry), lastMove = Each(guess.Length, _ => pass.Carry(0));
        LoopVariable iterationsLeft = pass.Carry(MostIterations), sinkings = pass.Carry(0), sinking = pass.Carry(0);
        var x = state.Values();

        var move = face.Move(x);
        lastMove.SetWhen(true, move);
        state.SetWhen(true, Each(x.Length, i => Limited(i, x[i], move[i])));
        sinking.Next = Bits(Each(x.Length, i => system.IsSpecies[i] ? face.Present[i] & x[i] + move[i] <= 0 : false));
        sinkings.Next = sinkings.Value + (sinking.Next > 0).ToNumber();
        var moving = Cond.Any(Each(x.Length, i => Abs(move[i]) > finalMove * face.Size(i, x[i])));
        iterationsLeft.Next = Select(moving & sinkings.Next < MostSinkings, iterationsLeft.Value - 1, 0);
        lastSinking = sinking;
        return (x, lastMove.Values(), iterationsLeft.Value <= 0);
    }

    private Sym Limited(int state, Sym value, Sym move)
    {
        var reach = MostGrowth * Abs(value) + face.Typical[state];
        return value + Clamp(move, system.IsSpecies[state] ? (MostShrinking - 1) * value : -reach, reach);
    }

    /// <summary>
    /// Rounds a root to half its digits and takes one more step. Its last bits then no longer show which start it came
    /// from, except for about one root in a million that lies on the edge between two rounded values.
    /// </summary>
    /// <returns>The root, and whether that step leaves its species about as they are, which on the way to 0 it does
    /// not.</returns>
    private (Sym[] Root, Cond IsSettled) Polish(Sym[] x)
    {
        const int KeptBits = 28;
        Sym Snap(int i, Sym value) => system.IsSpecies[i] ? value : Select(Abs(value) < 1e-14 * face.Typical[i], 0, value);
        Sym Round(Sym value) => Precision.Leading(value + Precision.Leading(value, 1) * Math.ScaleB(1, -KeptBits), KeptBits);

        var rounded = Each(x.Length, i => Snap(i, Round(x[i])));
        var move = face.Move(rounded);
        Cond Stays(int i, double share) => !face.Present[i] | Abs(move[i]) <= share * face.Size(i, x[i]);

        var isSound = Cond.All(Each(x.Length, i => Stays(i, 1e-6)));
        var root = Each(x.Length, i => Snap(i, Select(isSound & face.Present[i], rounded[i] + move[i], x[i])));
        return (root, Cond.All(Each(x.Length, i => face.CanVanish[i] ? Stays(i, 1e-2) : true)));
    }
}
