using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// Some states whose sum stays at a level if it starts there, as the shares of a replicator equation stay at 1. Off
/// that simplex the sum may run away, so that rounding alone would carry an orbit off.
/// </summary>
/// <param name="Members">The states.</param>
/// <param name="Level">A number or a parameter.</param>
/// <param name="HoldsEveryStart">Whether all the points that were looked at start on it.</param>
internal sealed record InvariantSimplex(int[] Members, Sym Level, bool HoldsEveryStart)
{
    /// <summary>
    /// A sum within this share of the level is on the simplex. It allows for shares written in decimals.
    /// </summary>
    public const double Tolerance = 1e-10;

    /// <summary>
    /// The sum's own growth per capita. It is 0 on the simplex, and taking it from every member conserves the sum
    /// everywhere.
    /// </summary>
    public Sym Drift(Sym[] states, Sym[] rates) => Total(rates) / Total(states);

    /// <summary>Whether a point starts on it.</summary>
    public Cond Holds(PointInputs point) => SymMath.Abs(Total(point.Start) / point.Bind([Level])[0] - 1) <= Tolerance;

    private Sym Total(Sym[] values) => SymMath.Sum(Members.Select(state => values[state]));
}
