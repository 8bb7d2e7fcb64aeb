using System.Numerics;

namespace SweepEngine.Continuation.Paths;

/// <summary>The eigenvalues or multipliers of a group of absent species, the fastest first.</summary>
internal sealed record Invasion(long Species, Complex[] Values);

/// <summary>
/// How small disturbances of a solution grow: by eigenvalues for the equilibrium of a flow, and by multipliers for a
/// cycle or the fixed point of a map. A <i>growth</i> is a real part or the logarithm of a modulus.
/// </summary>
internal sealed class Modes
{
    /// <param name="inner">Of the states that are present.</param>
    /// <param name="invasions">Of those that are absent.</param>
    /// <param name="areMultipliers">Which kind they are.</param>
    /// <param name="noise">A growth that is no further from 0 has no sign.</param>
    public Modes(Complex[] inner, Invasion[] invasions, bool areMultipliers, double noise)
    {
        (Inner, Invasions, AreMultipliers, Noise) = (inner, invasions, areMultipliers, noise);
        Sort(inner);
        InnerUnstable = Unstable(inner);
        foreach (var invasion in invasions)
        {
            Sort(invasion.Values);
            Invaders |= Growth(invasion.Values[0]) > noise ? invasion.Species : 0;
        }
    }

    /// <summary>The fastest first.</summary>
    public Complex[] Inner { get; }

    public Invasion[] Invasions { get; }

    public bool AreMultipliers { get; }

    public double Noise { get; }

    public int InnerUnstable { get; }

    /// <summary>A bit for each absent species that can invade.</summary>
    public long Invaders { get; }

    /// <summary>The value that is critical at a fold.</summary>
    public double Rest => AreMultipliers ? 1 : 0;

    public double Growth(Complex value) => AreMultipliers ? Math.Log(Math.Max(value.Magnitude, 1e-300)) : value.Real;

    /// <summary>Of the group that holds the first of some absent species.</summary>
    public double InvasionGrowth(long species)
    {
        foreach (var invasion in Invasions)
        {
            if ((invasion.Species & species & -species) != 0)
            {
                return Growth(invasion.Values[0]);
            }
        }

        return double.NaN;
    }

    /// <summary>The fastest growth that has no part in a bifurcation, of the present states and of the absent ones.</summary>
    public (double Inner, double Absent) Bystanders(Bifurcation kind, long invaders)
    {
        var (first, second) = (-1, -1);
        if (kind is Bifurcation.Hopf or Bifurcation.GeneralisedHopf or Bifurcation.Torus)
        {
            (first, second) = NeutralPair(double.NaN);
        }
        else if (invaders == 0)
        {
            first = Nearest(kind == Bifurcation.PeriodDoubling ? -1 : Rest, -1);
            second = kind == Bifurcation.BogdanovTakens ? Nearest(Rest, first) : -1;
        }

        var other = first != 0 && second != 0 ? 0 : first != 1 && second != 1 ? 1 : 2;
        var absent = double.MinValue;
        foreach (var invasion in Invasions)
        {
            absent = (invasion.Species & invaders) != 0 ? absent : Math.Max(absent, Growth(invasion.Values[0]));
        }

        return (other < Inner.Length ? Growth(Inner[other]) : double.MinValue, absent);
    }

    /// <summary>For a pair that is conjugate or real: 0 where it neither grows nor shrinks on the whole.</summary>
    public double Imbalance(int i, int j) => AreMultipliers ? (Inner[i] * Inner[j]).Real - 1 : (Inner[i] + Inner[j]).Real;

    /// <summary>For a balanced pair: above 0 while it turns. For a flow it is the square of the frequency.</summary>
    public double Turning(int i, int j) =>
        AreMultipliers ? 1 - Math.Pow((Inner[i] + Inner[j]).Real / 2, 2) : (Inner[i] * Inner[j]).Real;

    /// <summary>The most nearly balanced pair that turns about as expected, or, given NaN, at all. Otherwise (-1, -1).</summary>
    public (int, int) NeutralPair(double turning)
    {
        var (best, least) = ((-1, -1), double.PositiveInfinity);
        for (var i = 0; i < Inner.Length; i++)
        {
            for (var j = i + 1; j < Inner.Length; j++)
            {
                if (Inner[i] == Complex.Conjugate(Inner[j]) || (Inner[i].Imaginary == 0 && Inner[j].Imaginary == 0))
                {
                    var (imbalance, actual) = (Imbalance(i, j), Turning(i, j));
                    var miss = imbalance * imbalance + Math.Abs(double.IsNaN(turning) ? Math.Min(actual, 0) : actual - turning);
                    (best, least) = miss < least ? ((i, j), miss) : (best, least);
                }
            }
        }

        return best;
    }

    public Solution Describe(Solution solution)
    {
        Complex? leading = Inner.Length > 0 ? Inner[0] : null;
        solution.UnstableCount = InnerUnstable;
        foreach (var (_, values) in Invasions)
        {
            leading = leading is { } known && Growth(known) >= Growth(values[0]) ? known : values[0];
            solution.UnstableCount += Unstable(values);
        }

        var growth = leading is { } value ? Growth(value) : 0;
        solution.Leading = new(leading?.Real ?? Rest, Math.Abs(leading?.Imaginary ?? 0));
        solution.Stability = growth > Noise ? Stability.Unstable : growth < -Noise ? Stability.Stable : Stability.Neutral;
        return solution;
    }

    private int Nearest(double target, int except)
    {
        var best = -1;
        for (var i = 0; i < Inner.Length; i++)
        {
            best = i != except && (best < 0 || (Inner[i] - target).Magnitude < (Inner[best] - target).Magnitude) ? i : best;
        }

        return best;
    }

    private int Unstable(Complex[] sorted)
    {
        var count = 0;
        while (count < sorted.Length && Growth(sorted[count]) > Noise)
        {
            count++;
        }

        return count;
    }

    private void Sort(Complex[] values)
    {
        for (var i = 1; i < values.Length; i++)
        {
            for (var j = i; j > 0 && Growth(values[j]) > Growth(values[j - 1]); j--)
            {
                (values[j], values[j - 1]) = (values[j - 1], values[j]);
            }
        }
    }
}
