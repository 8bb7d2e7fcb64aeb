using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Switching;

/// <summary>
/// Filippov's motion along thresholds that both sides push towards: the two formulas are mixed in the one proportion
/// that keeps the gap as it is. Several thresholds can hold an orbit at once, and then share a linear system.
/// </summary>
internal sealed class Sliding
{
    /// <summary>As a share of the terms of a gap's speed. A jump in it below this may be rounding, and holds nothing.</summary>
    private const double LeastJump = 1e-6;

    private const int MostRounds = 3;

    /// <summary>Stand for 1 where a threshold holds the orbit, and for the least jump that counts there.</summary>
    private readonly Sym[] holds, least;

    /// <summary>How the speed of each gap, by rows, changes across each threshold.</summary>
    private readonly Sym[][] effects;
    private readonly Sym[] speeds;

    /// <param name="system">For its variables.</param>
    /// <param name="rates">The frozen rates of the states.</param>
    /// <param name="thresholds">Those that the rates were frozen at.</param>
    public Sliding(OdeSystem system, Sym[] rates, IEnumerable<Threshold> thresholds)
    {
        Able = [.. thresholds.Where(one =>
            one.Jumps && !Derivative.Along([one.Gap], system.States, Jump(one, rates, true))[0].IsZero)];
        (holds, least) = (Each(Able.Length, _ => Sym.Variable("holds")), Each(Able.Length, _ => Sym.Variable("least")));
        var gaps = Array.ConvertAll(Able, threshold => threshold.Gap);
        var columns = Each(Able.Length, k => Derivative.Along(gaps, system.States, Jump(Able[k], rates, Holds(k))));
        effects = Each(Able.Length, j => Each(Able.Length, k => columns[k][j]));
        speeds = Derivative.Along(gaps, [.. system.States, system.Time], [.. rates, Sym.One]);
    }

    /// <summary>The thresholds whose switch acts on their own gap. No other can hold an orbit.</summary>
    public Threshold[] Able { get; }

    public Cond Holds(int threshold) => holds[threshold] > 0;

    /// <summary>How much of each threshold's jump is added to the side that it is frozen on.</summary>
    /// <param name="pulls">Added as they are, for a motion that also closes the gaps.</param>
    public Sym[] Amounts(Sym[]? pulls = null) => Solve(Pulled(pulls)).Amounts;

    /// <summary>The weight of the formula for a positive gap. The orbit leaves when it reaches 0 or 1.</summary>
    public Sym Weight(int threshold, Sym amount) => (Able[threshold].Side > 0).ToNumber() + amount;

    /// <summary>What those amounts add to frozen formulas.</summary>
    public Sym[] Added(Sym[] formulas, Sym[] amounts)
    {
        var jumps = Each(Able.Length, k => Jump(Able[k], formulas, Holds(k)));
        return Each(formulas.Length, i => Dot(amounts, jumps.Select(jump => jump[i])));
    }

    public Sym[] Mixed(Sym[] formulas, Sym[] amounts) => [.. formulas.Zip(Added(formulas, amounts), (own, added) => own + added)];

    /// <summary>The amounts that move the state back on to the thresholds that hold it.</summary>
    public Sym[] Return() => Solve(Array.ConvertAll(Able, threshold => threshold.Gap)).Amounts;

    /// <summary>Decides which thresholds hold the orbit, and gives a value to everything that formulas were frozen at.</summary>
    /// <param name="asWritten">The sides at the state.</param>
    /// <param name="isNear">Whether the state is on each of <see cref="Able"/>.</param>
    /// <param name="pulls">As for <see cref="Amounts"/>.</param>
    public Dictionary<Sym, Sym> Decide(Dictionary<Sym, Sym> asWritten, Cond[] isNear, Sym[]? pulls = null)
    {
        var count = Able.Length;
        var values = new Dictionary<Sym, Sym>(asWritten);
        var terms = Graph.Substitute(Magnitude.Of(speeds), asWritten);
        void Assume(Cond[] held)
        {
            for (var k = 0; k < count; k++)
            {
                var side = asWritten[Able[k].Side];
                (values[holds[k]], values[least[k]]) = (held[k].ToNumber(), LeastJump * terms[k]);
                values[Able[k].Side] = Select(held[k] & Equal(side, 0), -1, side);
            }
        }

        var (amounts, isFirm) = Solve(Pulled(pulls));
        var verdicts = Each(count, k => (isFirm[k] & Weight(k, amounts[k]) >= 0 & Weight(k, amounts[k]) <= 1).Node);

        // Letting go of one threshold changes the weights of those that it acts on.
        var interact = effects.Where((row, j) => row.Where((effect, k) => k != j && !effect.IsZero).Any()).Any();
        Assume([.. Graph.Substitute(Array.ConvertAll(isNear, near => near.Node), asWritten).Select(node => new Cond(node))]);
        for (var round = 0; round < (interact ? Math.Min(count, MostRounds) : 1); round++)
        {
            Assume([.. Graph.Substitute(verdicts, values).Select(node => new Cond(node))]);
        }

        return values;
    }

    /// <summary>Masked, because the formula of a far side may have no value.</summary>
    private static Sym[] Jump(Threshold threshold, Sym[] formulas, Cond counts)
    {
        Sym[] OnSide(double side) => Graph.Substitute(formulas, [threshold.Side], [side]);
        return [.. OnSide(1).Zip(OnSide(-1), (above, below) => above == below ? Sym.Zero : Select(counts, above - below, 0))];
    }

    private Sym[] Pulled(Sym[]? pulls) => Each(Able.Length, k => speeds[k] - effects[k][k] * (pulls?[k] ?? Sym.Zero));

    /// <summary>
    /// The amounts whose effects cancel the given ones. A threshold that does not hold, that pushes away, or that only
    /// repeats an earlier one, has no firm pivot and takes no part.
    /// </summary>
    private (Sym[] Amounts, Cond[] IsFirm) Solve(Sym[] unwanted)
    {
        var count = Able.Length;
        var rows = Each<Sym[]>(count, j => [.. effects[j], -unwanted[j]]);
        var (amounts, isFirm) = (new Sym[count], new Cond[count]);
        Sym Over(Sym value, int k) => Select(isFirm[k], value / rows[k][k], 0);
        for (var k = 0; k < count; k++)
        {
            isFirm[k] = rows[k][k] < -least[k];
            for (var j = k + 1; j < count; j++)
            {
                for (var column = k + 1; column <= count && !rows[j][k].IsZero; column++)
                {
                    rows[j][column] -= Over(rows[j][k] * rows[k][column], k);
                }
            }
        }

        for (var k = count - 1; k >= 0; k--)
        {
            amounts[k] = Over(rows[k][count] - Dot(rows[k][(k + 1)..count], amounts[(k + 1)..]), k);
        }

        return (amounts, isFirm);
    }
}
