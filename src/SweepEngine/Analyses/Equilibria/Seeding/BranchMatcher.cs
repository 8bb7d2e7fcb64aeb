namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>Tells whether equilibria at neighbouring nodes lie on one smooth branch.</summary>
internal sealed class BranchMatcher(bool[] isSpecies, bool[] canVanish)
{
    /// <summary>
    /// Two values are close if they differ by at most this share of their sum, which is a factor of 1.5.
    /// </summary>
    private const double Close = 0.2;

    /// <summary>The nearest of some equilibria that may be on this one's branch, if any may.</summary>
    public FoundEquilibrium? Among(List<FoundEquilibrium> others, FoundEquilibrium one)
    {
        FoundEquilibrium? nearest = null;
        var least = double.PositiveInfinity;
        foreach (var other in others)
        {
            var distance = Distance(one, other);
            if (distance < least)
            {
                nearest = other;
                least = distance;
            }
        }

        return nearest;
    }

    /// <summary>
    /// Infinite unless they are alike. A species that has only just invaded, or a state that is passing through 0,
    /// changes by a large factor on a smooth branch, so one such is allowed among others that stay close.
    /// </summary>
    private double Distance(FoundEquilibrium a, FoundEquilibrium b)
    {
        if (a.IsSaddle != b.IsSaddle || a.Invaders != b.Invaders || a.IsSingular || b.IsSingular)
        {
            return double.PositiveInfinity;
        }

        var distance = 0.0;
        var closeStates = 0;
        var farStates = 0;
        for (var i = 0; i < a.State.Length; i++)
        {
            var x = a.State[i];
            var y = b.State[i];
            var gap = x == y ? 0 : Math.Abs(x - y) / (Math.Abs(x) + Math.Abs(y));
            var isAbsentFromOne = (x == 0) != (y == 0);
            if (isSpecies[i] && (isAbsentFromOne || (gap > Close && !canVanish[i])))
            {
                return double.PositiveInfinity;
            }

            distance += gap;
            closeStates += gap <= Close && x != 0 ? 1 : 0;
            farStates += gap > Close ? 1 : 0;
        }

        return farStates <= Math.Min(closeStates, 1) ? distance : double.PositiveInfinity;
    }
}
