using SweepEngine.Input;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Studies;

/// <summary>
/// Everything about an analysis that code outside its own class needs to know. Readers, checks, storage, contours,
/// advice and pictures ask these questions, and never which analysis it is. <see cref="AnalysisDescriptions"/> has the
/// answers for each.
/// </summary>
internal sealed class AnalysisDescription
{
    /// <summary>The value of a study's <c>analysis</c> key.</summary>
    public required string Name { get; init; }

    /// <summary>The name as it begins a sentence.</summary>
    public string Title => char.ToUpperInvariant(Name[0]) + Name[1..];

    /// <summary>
    /// Whether it solves the model's dynamics. If not, it only evaluates formulas, and needs no state.
    /// </summary>
    public bool UsesRates { get; init; }

    /// <summary>
    /// Whether it follows orbits through time, so that events act and the cost of a point has no bound.
    /// </summary>
    public bool Integrates { get; init; }

    /// <summary>
    /// Whether its answer is the behaviour as time goes to infinity, which has a bifurcation diagram.
    /// </summary>
    public bool IsAsymptotic { get; init; }

    /// <summary>Whether its answer is an orbit up to a time that the study gives.</summary>
    public bool IsTransient => Integrates && !IsAsymptotic;

    /// <summary>Whether its answer is a zero of the rates, which rules out events and any dependence on time.</summary>
    public bool IsSteadyState => IsAsymptotic && !Integrates;

    /// <summary>
    /// Of the tables and keys that only some analyses have a use for, those that this one does: a whole table, as in
    /// <c>solver</c>, or one key, as in <c>time.end</c>.
    /// </summary>
    public string[] Settings { get; init; } = [];

    /// <summary>What it can solve beyond an autonomous system. Of no account unless it uses the rates.</summary>
    public ModelFeatures Supports { get; init; }

    public int MostStates { get; init; } = Limits.States;

    /// <summary>Its numeric columns that belong to no variable, which <c>[labels]</c> may name.</summary>
    public string[] OwnColumns { get; init; } = [];

    /// <summary>Whether a study without <c>observe</c> reports every named expression.</summary>
    public bool ReportsEveryExpression { get; init; }

    /// <summary>
    /// The endings of a variable's columns that have exact slopes, such as <c>_eq</c>. The first is the one that a bare
    /// name means.
    /// </summary>
    public Func<StudyDefinition, string[]> SlopeSuffixes { get; init; } = _ => [];

    /// <summary>The values of its <c>regime</c> column that a picture's <c>where</c> may name.</summary>
    public string[] Regimes { get; init; } = [];

    /// <summary>The columns that default pictures show. With none, they show the model's variables.</summary>
    public Func<StudyDefinition, string[]> HeadlineColumns { get; init; } = _ => [];

    /// <summary>The kinds of picture that it can draw, of those that only some analyses can.</summary>
    public PlotKind[] Pictures { get; init; } = [];

    /// <summary>A first guess at a small model's cost on one core, for use until some points have been timed.</summary>
    public double SecondsPerPoint { get; init; } = 4e-6;

    /// <summary>What to try for points with the status <c>not-finite</c>. Null gives the integrator's advice.</summary>
    public string? NotFiniteAdvice { get; init; }

    /// <summary>
    /// Completes "12 points ..." for the status <c>no-convergence</c>. Null gives the integrator's advice.
    /// </summary>
    public string? NoConvergenceAdvice { get; init; }

    public bool Takes(string table) => Array.IndexOf(Settings, table) >= 0;

    public bool Takes(string table, string key) => Takes(table) || Takes($"{table}.{key}");

    public bool Draws(PlotKind kind) => Pictures.AsSpan().Contains(kind);

    public override string ToString() => Name;
}
