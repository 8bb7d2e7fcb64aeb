namespace SweepEngine.Studies;

/// <summary>Written in studies in lower case.</summary>
internal enum SolverMethod
{
    Auto,
    Rk4,
    Dopri5,
    Dop853,
    Rodas5,
    Taylor,
}

/// <summary><c>[time]</c>. Time starts at 0; the window and the rising samples lie within 0 and the end.</summary>
internal sealed record TimeSettings(
    double? End = null, (double From, double To)? Window = null, IReadOnlyList<double>? Samples = null);

/// <summary><c>[solver]</c>. Null leaves the choice to the analysis.</summary>
internal sealed record SolverSettings
{
    public SolverMethod Method { get; init; }

    /// <summary>Set exactly when the method is <see cref="SolverMethod.Rk4"/>.</summary>
    public double? Step { get; init; }

    public double? Rtol { get; init; }

    public double? Atol { get; init; }

    /// <summary><c>max_steps</c>: the budget of steps for one point.</summary>
    public long? MaxSteps { get; init; }

    /// <summary><c>longest_step</c>: a bound on the adaptive methods' step size.</summary>
    public double? LongestStep { get; init; }

    public bool SinglePrecision { get; init; }

    public double? ExtinctBelow { get; init; }
}

/// <summary><c>[[hydra]]</c>: the slope of a species' density with its mortality, as one parameter changes.</summary>
internal sealed record HydraRequest(string Species, string Mortality, string Along);

/// <summary>
/// Isoclines of a result column: at the given levels, or, if there are none, at <paramref name="LevelCount"/> chosen
/// ones.
/// </summary>
internal sealed record ContourRequest(string Column, IReadOnlyList<double> Levels, int LevelCount)
{
    /// <summary><c>where = "stable"</c>: only through stable equilibria.</summary>
    public bool StableOnly { get; init; }
}

/// <summary><c>[effects]</c>: the cases that play each role.</summary>
internal sealed record EffectsRequest(string Control, string? Both, string? Trait, string? Density);

/// <summary><c>[optimum]</c>. Fitness is growth less mortality, or their ratio.</summary>
internal sealed record OptimumRequest(
    string Trait, double From, double To, double NoResponse, string Growth, string Mortality, bool ByRatio)
{
    /// <summary>The trait's interval is scanned in so many cells.</summary>
    public int Cells { get; init; } = 256;
}
