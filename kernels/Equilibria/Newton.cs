using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>
/// Newton's method on one face of the state space. It solves the per-capita rates, which have no root at 0 to be drawn
/// to and are often nearly linear, and it limits each state's move by itself, which keeps species positive. What it
/// finds is judged by the residual, not by the iteration's having stopped.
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

    /// <summary>As a share of the terms that cancel in a rate.</summary>
    private const double Residual = 1e-12;

    private readonly OdeSystem system;
    private readonly Sym[] equations;
    private readonly Sym[][] jacobian;
    private readonly Sym[] typical;
    private readonly Cond[] present;

    private Newton(OdeSystem system, Sym[] guess, ConservationLaws laws, Sym[] totals)
    {
        this.system = system;
        typical = Each(system.Size, system.Typical);
        present = Each(system.Size, i => system.IsSpecies[i] ? guess[i] > 0 : true);
        var pull = laws.Pull(system, totals, typical);
        equations = Factoring.Apply(
            Each(system.Size, i => IsPerCapita(i) ? system.PerCapita[i]! + pull[i] : system.Rates[i] + pull[i] * (system.IsSpecies[i] ? system.States[i] : 1)),
            system.States);
        jacobian = Derivative.Jacobian(equations, system.States);
    }

    /// <param name="pass">The pass to build.</param>
    /// <param name="system">A model that does not depend on time.</param>
    /// <param name="canVanish">Whether each species may be absent from some equilibrium.</param>
    /// <param name="laws">The model's conservation laws.</param>
    /// <param name="fields">The pass's columns.</param>
    public static SheetPass Build(SheetPassBuilder pass, OdeSystem system, bool[] canVanish, ConservationLaws laws, NewtonFields fields)
    {
        Sym[] guess = pass.Read(fields.Guess), totals = pass.Read(fields.Totals);
        var newton = new Newton(system, guess, laws, totals);
        var (x, sinking, _, done) = newton.Iterate(pass, guess, canVanish, FinalMove);
        var solution = newton.Polish(x, canVanish);
        var (isEquilibrium, invaders) = newton.Judge(solution, canVanish);
        isEquilibrium &= Cond.All(laws.Excess(solution, totals).Select(excess => Abs(excess) <= 1e-9 * Sum(solution.Select(Abs))));
        pass.Write(fields.Solution, solution);
        pass.Write(fields.Verdict, Select(isEquilibrium, Select(invaders > 0, NewtonVerdict.Invadable, NewtonVerdict.Uninvadable), NewtonVerdict.Failed));
        pass.Write(fields.Unsettled, Select(isEquilibrium, invaders, sinking));
        return pass.Until(done);
    }

    /// <summary>The iteration alone, in single precision, for a <see cref="RoughSolver"/>. It takes what <see cref="Build"/> takes.</summary>
    public static SheetPass BuildRough(SheetPassBuilder pass, OdeSystem system, bool[] canVanish, ConservationLaws laws, NewtonFields fields)
    {
        var guess = pass.Read(fields.Guess);
        var newton = new Newton(system, guess, laws, pass.Read(fields.Totals));
        var (x, sinking, move, done) = newton.Iterate(pass, guess, canVanish, RoughFinalMove);
        var converged = Cond.All(Each(x.Length, i => Abs(move[i]) <= RoughFinalMove * newton.Size(i, x[i])));
        var sunk = Cond.Any(Each(x.Length, i => system.IsSpecies[i]
            ? x[i] < ClearlyBelow * ClearlyBelow * guess[i] & move[i] < -ClearlyBelow * Max(guess[i], newton.typical[i])
            : false));
        pass.Write(fields.Solution, x);
        pass.Write(fields.Verdict, Select(converged, RoughSolver.Converged, Select(sunk & IsFinite(Sum(move)), NewtonVerdict.Failed, RoughSolver.Doubtful)));
        pass.Write(fields.Unsettled, sinking);
        return pass.Until(done);
    }

    private static Sym Bits(Cond[] flags) => Sum(flags.Select((flag, i) => Select(flag, Math.ScaleB(1, i), 0)));

    /// <summary>Lays out the loop. Its results are the state, the species that were last heading below 0, and the last move.</summary>
    private (Sym[] State, Sym Sinking, Sym[] Move, Cond Done) Iterate(SheetPassBuilder pass, Sym[] guess, bool[] canVanish, double finalMove)
    {
        LoopVariable[] state = Array.ConvertAll(guess, pass.Carry), lastMove = Each(guess.Length, _ => pass.Carry(0));
        LoopVariable iterationsLeft = pass.Carry(MostIterations), sinkings = pass.Carry(0), sinking = pass.Carry(0);
        var x = state.Values();

        var move = Move(x, canVanish);
        lastMove.SetWhen(true, move);
        state.SetWhen(true, Each(x.Length, i => Limited(i, x[i], move[i])));
        sinking.Next = Bits(Each(x.Length, i => system.IsSpecies[i] ? present[i] & x[i] + move[i] <= 0 : false));
        sinkings.Next = sinkings.Value + (sinking.Next > 0).ToNumber();
        var moving = Cond.Any(Each(x.Length, i => Abs(move[i]) > finalMove * Size(i, x[i])));
        iterationsLeft.Next = Select(moving & sinkings.Next < MostSinkings, iterationsLeft.Value - 1, 0);
        return (x, sinking, lastMove.Values(), iterationsLeft.Value <= 0);
    }

    /// <summary>
    /// Rounds a root to half its digits and takes one more step. Its last bits then no longer show which start it came
    /// from, except for about one root in a million that lies on the edge between two rounded values.
    /// </summary>
    private Sym[] Polish(Sym[] x, bool[] canVanish)
    {
        const int KeptBits = 28;
        Sym Snap(int i, Sym value) => system.IsSpecies[i] ? value : Select(Abs(value) < 1e-14 * typical[i], 0, value);
        var rounded = Each(x.Length, i => Snap(i, Precision.Leading(x[i] + Precision.Leading(x[i], 1) * Math.ScaleB(1, -KeptBits), KeptBits)));
        var move = Move(rounded, canVanish);
        var sound = Cond.All(Each(x.Length, i => !present[i] | Abs(move[i]) <= 1e-6 * Size(i, x[i])));
        return Each(x.Length, i => Snap(i, Select(sound & present[i], rounded[i] + move[i], x[i])));
    }

    private bool IsPerCapita(int state) => system.IsSpecies[state] && system.PerCapita[state] is not null;

    /// <summary>What a state's error is measured against. One that can change sign may well have its root at 0.</summary>
    private Sym Size(int state, Sym value) => system.IsSpecies[state] ? value : Abs(value) + 1e-2 * typical[state];

    private (Sym[] Values, Sym[][] Slopes) At(Sym[] x)
    {
        var all = Graph.Substitute([.. equations, .. jacobian.SelectMany(row => row)], system.States, x);
        return (all[..x.Length], [.. all[x.Length..].Chunk(x.Length)]);
    }

    private Sym[] Move(Sym[] x, bool[] canVanish)
    {
        var (values, slopes) = At(x);
        var rates = Graph.Substitute(Factoring.Apply(system.Rates, system.States), system.States, x);
        for (var i = 0; i < x.Length; i++)
        {
            // The same as dividing the equation by its state, for species that vanish only together with others.
            slopes[i][i] -= canVanish[i] && !IsPerCapita(i) ? rates[i] / x[i] : 0;
        }

        var matrix = Each(x.Length, i => Each(x.Length, j => Select(present[i] & present[j], slopes[i][j], i == j ? 1 : 0)));
        return new Lu(matrix, zeroPivotInverse: 0).Solve(Each(x.Length, i => Select(present[i], -values[i], 0)));
    }

    private Sym Limited(int state, Sym value, Sym move)
    {
        var reach = MostGrowth * Abs(value) + typical[state];
        return value + Clamp(move, system.IsSpecies[state] ? (MostShrinking - 1) * value : -reach, reach);
    }

    private (Cond IsEquilibrium, Sym Invaders) Judge(Sym[] x, bool[] canVanish)
    {
        var (values, slopes) = At(x);
        var magnitudes = Magnitude.Of(values);
        Sym Share(int equation, int state) => Select(present[state], Abs(slopes[equation][state]) * Size(state, x[state]), 0);
        var noise = Each(x.Length, i => Residual * (magnitudes[i] + Sum(Each(x.Length, j => Share(i, j)))));

        var balanced = Each(x.Length, i => Select(present[i], Abs(values[i]), IsPerCapita(i) ? 0 : Abs(values[i])) <= Select(present[i], noise[i], 0));

        // A species that no rate can tell from 0 is the boundary equilibrium seen through rounding.
        var matters = Each(x.Length, j => !IsPerCapita(j) ? true : !present[j] | Cond.Any(Each(x.Length, i => present[i] & Share(i, j) > 0.01 * noise[i])));
        var invades = GroupInvasion(slopes, canVanish);
        for (var i = 0; i < x.Length; i++)
        {
            invades[i] |= !system.IsSpecies[i] ? false : !present[i] & !(values[i] <= (IsPerCapita(i) ? noise[i] : 0));
        }

        return (Cond.All([.. balanced, .. matters, IsFinite(Sum(x))]), Bits(invades));
    }

    /// <summary>
    /// Absent species that feed each other, such as two patches of one prey, invade or die out together. Their block of
    /// the Jacobian is not negative off its diagonal, so it is stable exactly if elimination meets only negative pivots.
    /// </summary>
    private Cond[] GroupInvasion(Sym[][] slopes, bool[] canVanish)
    {
        int[] members = [.. Enumerable.Range(0, system.Size).Where(i => canVanish[i] && !IsPerCapita(i))];
        var block = Array.ConvertAll(members, i => Array.ConvertAll(members, j => Select(present[i] | present[j], i == j ? -1 : 0, slopes[i][j])));
        var sizes = Each(members.Length, k => Abs(block[k][k]));
        var grows = Cond.False;
        for (var k = 0; k < members.Length; k++)
        {
            grows |= block[k][k] > Residual * sizes[k];
            for (var i = k + 1; i < members.Length; i++)
            {
                var factor = block[i][k] / Min(block[k][k], -Residual * sizes[k] - 1e-200);
                for (var j = k + 1; j < members.Length; j++)
                {
                    block[i][j] -= factor * block[k][j];
                }
            }
        }

        return Each(system.Size, i => members.Contains(i) ? grows & !present[i] : false);
    }
}
