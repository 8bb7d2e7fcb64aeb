using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Paths;

/// <summary>A solution in the unknowns of its curve, from which continuation can go on.</summary>
internal sealed record CurvePoint(Curve Curve, double[] Unknowns, double[]? Tangent)
{
    private StabilitySpectrum? spectrum;
    private Solution? solution;

    /// <summary>Where it lies in its step, from 0 to 1.</summary>
    public double Position { get; init; }

    /// <summary>The bifurcation that was located here, if any.</summary>
    public Bifurcation? Kind { get; init; }

    /// <inheritdoc cref="Solution.Invaders"/>
    public long Invaders { get; init; }

    public StabilitySpectrum? Spectrum => spectrum ??= Curve.SpectrumAt(Unknowns);

    /// <summary>Only for a point that has a <see cref="Spectrum"/>.</summary>
    public Solution Solution => solution ??= Spectrum!.Describe(Curve.Describe(Unknowns));

    public double Parameter(int parameter) => Unknowns[Curve.ParameterIndex(parameter)];

    public CurvePoint Reversed() => this with { Tangent = Tangent!.Times(-1) };

    /// <summary>
    /// The same solution as the start of a step: its curve adapted to it, and its tangent of length 1.
    /// </summary>
    public CurvePoint Adapted()
    {
        double[][] vectors = [Unknowns, Tangent!];
        var curve = Curve.AdaptedTo(vectors);
        return this with { Curve = curve, Unknowns = vectors[0], Tangent = curve.Normalised(vectors[1]), Position = 0 };
    }

    /// <summary>A copy that is known as a bifurcation.</summary>
    public CurvePoint As(Bifurcation kind, long invaders = 0)
    {
        var marked = this with { Kind = kind, Invaders = invaders };
        marked.solution = Solution with { };
        marked.DescribeBifurcation(kind, invaders);
        return marked;
    }

    /// <summary>Fills in what its solution says of a bifurcation.</summary>
    public void DescribeBifurcation(Bifurcation kind, long invaders)
    {
        var (resident, absent) = Spectrum!.NonCriticalGrowthRates(kind, invaders);
        var margin = StabilitySpectrum.CriticalMargin * Spectrum.Noise;
        Solution.Kind = kind;
        Solution.Invaders = invaders;
        Solution.IsUninvadable = absent <= margin;
        Solution.ChangesStability = Solution.IsUninvadable && resident <= margin;
        Solution.Stability = Solution.ChangesStability ? Stability.Neutral : Stability.Unstable;
        var isHopf = kind is Bifurcation.Hopf or Bifurcation.GeneralisedHopf;
        if (isHopf && Spectrum.CriticalPair() is (var i, var j) && i >= 0)
        {
            Solution.Period = 2 * Math.PI / Math.Sqrt(Spectrum.SquaredFrequency(i, j));
        }
    }
}
