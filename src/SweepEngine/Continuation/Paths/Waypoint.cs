using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Paths;

/// <summary>A solution in the unknowns of its curve, from which more can be found.</summary>
internal sealed record Waypoint(Curve Curve, double[] Unknowns, double[]? Tangent)
{
    private Modes? modes;
    private Solution? solution;

    /// <summary>Where it lies in its stride, from 0 to 1.</summary>
    public double Position { get; init; }

    public Bifurcation? Kind { get; init; }

    /// <summary>See <see cref="Solution.Invaders"/>.</summary>
    public long Invaders { get; init; }

    public Modes? Modes => modes ??= Curve.ModesAt(Unknowns);

    /// <summary>It must have <see cref="Modes"/>.</summary>
    public Solution Solution => solution ??= Modes!.Describe(Curve.Describe(Unknowns));

    public double Share(int range) => Unknowns[Curve.ShareIndex(range)];

    public Waypoint Reversed() => this with { Tangent = Tangent!.Times(-1) };

    /// <summary>The same solution, with its curve written around it and a tangent of length 1.</summary>
    public Waypoint Recentred()
    {
        double[][] vectors = [Unknowns, Tangent!];
        var curve = Curve.Around(vectors);
        var tangent = vectors[1].Times(1 / curve.Length(vectors[1]));
        return this with { Curve = curve, Unknowns = vectors[0], Tangent = tangent, Position = 0 };
    }

    /// <summary>A copy that is known as a bifurcation.</summary>
    public Waypoint As(Bifurcation kind, long invaders = 0)
    {
        var marked = this with { Kind = kind, Invaders = invaders };
        marked.solution = Solution with { };
        marked.Label(kind, invaders);
        return marked;
    }

    /// <summary>Fills in what its solution says of a bifurcation.</summary>
    public void Label(Bifurcation kind, long invaders)
    {
        var (inner, absent) = Modes!.Bystanders(kind, invaders);
        (Solution.Kind, Solution.Invaders) = (kind, invaders);

        // Twins that cross together are known only to within rounding of each other.
        Solution.IsUninvadable = absent <= 100 * Modes.Noise;
        Solution.ChangesStability = Solution.IsUninvadable && inner <= 100 * Modes.Noise;
        Solution.Stability = Solution.ChangesStability ? Stability.Neutral : Stability.Unstable;
        if (kind is Bifurcation.Hopf or Bifurcation.GeneralisedHopf && Modes.NeutralPair(double.NaN) is ( >= 0 and var i, var j))
        {
            Solution.Period = 2 * Math.PI / Math.Sqrt(Modes.Turning(i, j));
        }
    }
}
