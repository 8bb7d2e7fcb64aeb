using System.Numerics;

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
    Torus,
    Homoclinic,
    BogdanovTakens,
    Cusp,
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

/// <summary>Why a branch or curve goes no further. From <see cref="Stalled"/> on, it does go on, and was not followed.</summary>
internal enum Ending
{
    Range,
    Closed,
    Joins,
    SpeciesLost,
    Unbounded,
    Hopf,
    PeriodDoubling,
    Homoclinic,
    BogdanovTakens,
    Resonance,
    Stalled,
    MeshLimit,
    WorkLimit,
}

/// <summary>An equilibrium or a cycle at one place. Its arrays run over the states and then the observed expressions.</summary>
internal sealed record Solution
{
    /// <summary>The place, as a share from 0 to 1 of each range.</summary>
    public required double[] Shares { get; init; }

    /// <summary>A bit for each state that is not an absent species.</summary>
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

    /// <summary>At a transcritical point, a bit for each species that becomes able to invade.</summary>
    public long Invaders { get; set; }

    /// <summary>At a bifurcation: every other direction is stable.</summary>
    public bool ChangesStability { get; set; }

    /// <summary>At a bifurcation: no other absent species can invade.</summary>
    public bool IsUninvadable { get; set; }

    /// <summary>It lies where the branch passes one of a range's own values.</summary>
    public bool IsListed { get; set; }

    /// <summary>It lies where the branch passes a line of the grid that contours are traced on.</summary>
    public bool IsOnGrid { get; set; }
}

/// <summary>Solutions in order, and why there are none before the first and after the last.</summary>
internal sealed record Branch(List<Solution> Vertices, Ending First, Ending Last)
{
    /// <summary>
    /// For a curve in two ranges, what happens along it. A vertex of another kind is a point of codimension two.
    /// </summary>
    public Bifurcation? Kind { get; init; }

    /// <summary>For a curve in two ranges, whether it is cycles that bifurcate.</summary>
    public bool IsOfCycles { get; init; }

    /// <summary>The same, running from its end that comes first in the grid.</summary>
    public Branch Rising()
    {
        var order = Vertices[0].Shares.Zip(Vertices[^1].Shares, (a, b) => a.CompareTo(b)).FirstOrDefault(sign => sign != 0);
        return order <= 0 ? this : Reversed();
    }

    public Branch Reversed() => this with { Vertices = [.. Enumerable.Reverse(Vertices)], First = Last, Last = First };
}

/// <summary>Everything that continuation found in one slice of a study.</summary>
internal sealed class Diagram
{
    public List<Branch> Equilibria { get; } = [];

    public List<Branch> Cycles { get; } = [];

    /// <summary>Over two ranges, the curves of bifurcations.</summary>
    public List<Branch> Curves { get; } = [];

    /// <summary>Over one range every bifurcation, and over two those of codimension two, each once.</summary>
    public List<Solution> Points { get; } = [];

    /// <summary>What is missing from it and why, worded for the user.</summary>
    public SortedSet<string> Notes { get; } = new(StringComparer.Ordinal);
}
