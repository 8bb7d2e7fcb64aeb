using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>
/// A damped Newton's method on one face of the state space. Each state's move is limited by itself, which keeps species
/// positive and lets the other states go on converging.
/// </summary>
internal sealed class Newton
{
    /// <summary>
    /// Enough for limited moves to cross tens of powers of ten, or for linear convergence to a double root.
    /// </summary>
    private const int MostIterations = 60;

    /// <summary>After this many moves aimed below 0, the face is taken to hold no equilibrium within reach.</summary>
    private const int MostMovesBelowZero = 10;

    // A move leaves at least this share of a species, and adds at most this many times a state to it. The two factors
    // differ, so that a state thrown back and forth across a steep stretch does not land on the same two values.
    private const double MostShrinking = 0.1;
    private const double MostGrowth = 6;

    /// <summary>
    /// A relative move this small is followed, at quadratic convergence, by one at the level of rounding.
    /// </summary>
    private const double FinalMove = 1e-8;

    /// <summary>
    /// How far a conserved total may be from its value, as a share of the states' sum. A root that is further off is
    /// one at which the pull towards the total balances the rates, and is no equilibrium of the model.
    /// </summary>
    private const double ConservationTolerance = 1e-9;

    /// <summary>
    /// Polishing keeps this many bits: just over half, so that one step of Newton's method restores the rest.
    /// </summary>
    private const int PolishedBits = 28;

    /// <summary>
    /// A state that can change sign is 0 if it is below this share of its typical size, which is rounding.
    /// </summary>
    private const double ZeroShare = 1e-14;

    /// <summary>
    /// The polishing step should only undo the rounding. If it is larger than this, as at a fold, it is not taken.
    /// </summary>
    private const double LargestPolishingMove = 1e-6;

    /// <summary>
    /// A species that the polishing step would change by more than this share is still on its way to 0.
    /// </summary>
    private const double LargestSettledMove = 1e-2;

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
        this.pass = pass;
        this.system = system;
        this.laws = laws;
        this.fields = fields;
        guess = Each(system.Size, i => Select(system.IsLeftOut[i], 0, pass.Read(fields.Guess[i])));
        face = new FaceEquations(system, canVanish, laws, pass.Read(fields.Totals), guess);
    }

    public SheetPass Build()
    {
        var iteration = Iterate();
        var (solution, isSettled) = Polish(iteration.State);
        var check = new RootCheck(face, solution);
        var allowedExcess = ConservationTolerance * Sum(solution.Select(Abs));
        var excesses = laws.Excess(solution, pass.Read(fields.Totals));
        var conserves = Cond.All(excesses.Select(excess => Abs(excess) <= allowedExcess));
        var isEquilibrium = isSettled & check.IsEquilibrium & conserves;
        var verdict = Select(Cond.Any(check.Invades), NewtonVerdict.Invadable, NewtonVerdict.Uninvadable);

        pass.Write(fields.Solution, solution);
        pass.Write(fields.Verdict, Select(isEquilibrium, verdict, NewtonVerdict.Failed));
        pass.Write(fields.Unsettled, Select(isEquilibrium, Bits(check.Invades), iteration.AimedBelowZero));
        return pass.Until(iteration.Done);
    }

    private static Sym Bits(Cond[] flags) => Sum(flags.Select((flag, i) => Select(flag, Math.ScaleB(1, i), 0)));

    private static Sym Rounded(Sym value)
    {
        var halfOfLastBit = Precision.Leading(value, 1) * Math.ScaleB(1, -PolishedBits);
        return Precision.Leading(value + halfOfLastBit, PolishedBits);
    }

    /// <summary>Lays out the loop.</summary>
    private Iteration Iterate()
    {
        var state = Array.ConvertAll(guess, pass.Carry);
        var iterationsLeft = pass.Carry(MostIterations);
        var movesBelowZero = pass.Carry(0);
        var aimedBelowZero = pass.Carry(0);
        var x = state.Values();

        var move = face.Move(x);
        state.SetWhen(true, Each(x.Length, i => Limited(i, x[i], move[i])));

        Cond AimsBelowZero(int i) => system.IsSpecies[i] ? face.Present[i] & x[i] + move[i] <= 0 : false;
        aimedBelowZero.Next = Bits(Each(x.Length, AimsBelowZero));
        movesBelowZero.Next = movesBelowZero.Value + (aimedBelowZero.Next > 0).ToNumber();
        var isMoving = Cond.Any(Each(x.Length, i => Abs(move[i]) > FinalMove * face.Size(i, x[i])));
        iterationsLeft.Next = Select(isMoving & movesBelowZero.Next < MostMovesBelowZero, iterationsLeft.Value - 1, 0);
        return new Iteration(x, aimedBelowZero, iterationsLeft.Value <= 0);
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
    /// <returns>The root, and whether none of its species is still on its way to 0.</returns>
    private (Sym[] Root, Cond IsSettled) Polish(Sym[] x)
    {
        Sym ZeroIfTiny(int i, Sym value) =>
            system.IsSpecies[i] ? value : Select(Abs(value) < ZeroShare * face.Typical[i], 0, value);

        var rounded = Each(x.Length, i => ZeroIfTiny(i, Rounded(x[i])));
        var move = face.Move(rounded);
        Cond Stays(int i, double share) => !face.Present[i] | Abs(move[i]) <= share * face.Size(i, x[i]);

        var isSound = Cond.All(Each(x.Length, i => Stays(i, LargestPolishingMove)));
        var root = Each(x.Length, i => ZeroIfTiny(i, Select(isSound & face.Present[i], rounded[i] + move[i], x[i])));
        var isSettled = Cond.All(Each(x.Length, i => face.CanVanish[i] ? Stays(i, LargestSettledMove) : true));
        return (root, isSettled);
    }

    /// <param name="State">The last iterate.</param>
    /// <param name="AimedBelowZero">A bit for each species that the last move aimed below 0.</param>
    /// <param name="Done">Ends the loop.</param>
    private sealed record Iteration(Sym[] State, Sym AimedBelowZero, Cond Done);
}
