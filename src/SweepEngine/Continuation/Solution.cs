using System.Numerics;
using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation;

/// <summary>The codes of the <c>kind</c> column of <c>bifurcations</c>.</summary>
internal enum Bifurcation
{
    Hopf,
    Fold,
    Transcritical,
    Pitchfork,
    PeriodDoubling,
    FoldOfCycles,

    /// <summary>Also called Neimark-Sacker.</summary>
    Torus,
    Homoclinic,
    BogdanovTakens,
    Cusp,

    /// <summary>Also called Bautin.</summary>
    GeneralisedHopf,
}

internal enum Stability
{
    Stable,
    Unstable,
    Neutral,
}

internal enum Criticality
{
    Supercritical,
    Subcritical,
}

/// <summary>An equilibrium or a cycle. Its arrays run over the states and then the observed expressions.</summary>
internal sealed record Solution
{
    /// <summary>The continuation parameters, each of which runs from 0 to 1 over its range.</summary>
    public required double[] Parameters { get; init; }

    /// <summary>The set of all states but the absent species.</summary>
    public required long Face { get; init; }

    /// <summary>The equilibrium, or a point of the cycle.</summary>
    public required double[] Values { get; init; }

    public double[] Minimum { get => field ?? Values; init; }

    public double[] Maximum { get => field ?? Values; init; }

    public double[] Mean { get => field ?? Values; init; }

    /// <summary>Of the cycle, or of those that are born at a Hopf point.</summary>
    public double Period { get; set; } = double.NaN;

    public Stability Stability { get; set; }

    public int UnstableCount { get; set; }

    /// <summary>The eigenvalue or multiplier that grows fastest.</summary>
    public Complex Leading { get; set; }

    public Bifurcation? Kind { get; set; }

    public Criticality? Criticality { get; set; }

    /// <summary>At a transcritical point, the set of species that become able to invade.</summary>
    public long Invaders { get; set; }

    /// <summary>At a bifurcation: every other direction is stable.</summary>
    public bool ChangesStability { get; set; }

    /// <summary>At a bifurcation: no other absent species can invade.</summary>
    public bool IsUninvadable { get; set; }

    /// <summary>It lies where the branch passes one of the study's values of a range.</summary>
    public bool IsAtStudyValue { get; set; }

    /// <summary>It lies where the branch passes a line of the grid that contours are traced on.</summary>
    public bool IsOnGrid { get; set; }

    /// <summary>The largest difference of a parameter.</summary>
    public double ParameterDistance(Solution other) => Parameters.Minus(other.Parameters).MaxNorm();
}
