namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>Tells whether equilibria at neighbouring nodes lie on one smooth branch.</summary>
internal sealed class Likeness(bool[] isSpecies, bool[] canVanish)
{
    /// <summary>As a share of their sum, how far two values may differ.</summary>
    private const double Close = 0.2;

    /// <summary>The nearest of some equilibria that is like this one, if any is.</summary>
    public FoundEquilibrium? Among(List<FoundEquilibrium> others, FoundEquilibrium one)
    {
        (FoundEquilibrium? Equilibrium, double Distance) nearest = (null, double.PositiveInfinity);
        foreach (var other in others)
        {
            if (Distance(one, other) is var distance && distance < nearest.Distance)
            {
                nearest = (other, distance);
            }
        }

        return nearest.Equilibrium;
    }

    /// <summary>
    /// Infinite unless they are alike. A species that has only just invaded, or a state that is passing through 0, changes by
    /// a large factor on a smooth branch, so one such is allowed among others that stay close.
    /// </summary>
    private double Distance(FoundEquilibrium a, FoundEquilibrium b)
    {
        if (a.IsSaddle != b.IsSaddle || a.Invaders != b.Invaders || a.IsSingular || b.IsSingular)
        {
            return double.PositiveInfinity;
        }

        var (distance, close, far) = (0.0, 0, 0);
        for (var i = 0; i < a.State.Length; i++)
        {
            double x = a.State[i], y = b.State[i], gap = x == y ? 0 : Math.Abs(x - y) / (Math.Abs(x) + Math.Abs(y));
            if (isSpecies[i] && (x == 0 != (y == 0) || (gap > Close && !canVanish[i])))
            {
                return double.PositiveInfinity;
            }

            (distance, close, far) = (distance + gap, close + (gap <= Close && x != 0 ? 1 : 0), far + (gap > Close ? 1 : 0));
        }

        return far <= Math.Min(close, 1) ? distance : double.PositiveInfinity;
    }
}
