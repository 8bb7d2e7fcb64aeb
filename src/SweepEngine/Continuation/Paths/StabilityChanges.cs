namespace SweepEngine.Continuation.Paths;

/// <summary>
/// Finds the bifurcations of a branch over one range, of equilibria or cycles alike. Where the number of growing modes
/// changes from k, the growth of mode k + 1 is continuous and passes through 0, whatever the other modes do.
/// </summary>
internal static class StabilityChanges
{
    /// <summary>
    /// As shares of a stride: clear of the rounding at a root, and far enough to see which way the branch turns.
    /// </summary>
    private const double JustPast = 1e-5, Aside = 3e-3;

    private const int MostNested = 4;

    public static List<Waypoint> Along(Stride stride, List<Waypoint> points, Bifurcation fold)
    {
        var found = new List<Waypoint>();
        for (var i = 1; i < points.Count; i++)
        {
            AddInvasions(stride, points[i - 1], points[i], found);
            AddInner(stride, points[i - 1], points[i], fold, found, MostNested);
        }

        return found;
    }

    private static void AddInvasions(Stride stride, Waypoint low, Waypoint high, List<Waypoint> found)
    {
        var changed = low.Modes!.Invaders ^ high.Modes!.Invaders;
        foreach (var species in high.Modes.Invasions.Select(group => group.Species).Where(species => (species & changed) != 0))
        {
            // A species also becomes able to invade where its growth jumps over 0.
            double Side(Waypoint point) => (point.Modes?.Invaders & species) != 0 ? 1 : -1;
            var root = stride.Locate(low, high, point => point.Modes?.InvasionGrowth(species) ?? double.NaN);
            var isClear = low.Modes.InvasionGrowth(species) * high.Modes.InvasionGrowth(species) < 0;
            if ((root ?? (isClear ? Jump(stride, low, high, Side) : null)) is { Modes: not null } point)
            {
                found.Add(point.As(Bifurcation.Transcritical, species));
            }
        }
    }

    private static Waypoint Jump(Stride stride, Waypoint low, Waypoint high, Func<Waypoint, double> side)
    {
        while (high.Position - low.Position > 1e-11 && stride.At((low.Position + high.Position) / 2) is var middle)
        {
            (low, high) = side(middle) == side(low) ? (middle, high) : (low, middle);
        }

        return low with { Tangent = stride.Direction(low.Position) };
    }

    private static void AddInner(Stride stride, Waypoint low, Waypoint high, Bifurcation fold, List<Waypoint> found, int depth)
    {
        if (depth == 0 || stride.IsCorner || low.Modes is null || high.Modes is null
            || low.Modes.InnerUnstable == high.Modes.InnerUnstable)
        {
            return;
        }

        var mode = Math.Min(low.Modes.InnerUnstable, high.Modes.InnerUnstable);
        if (stride.Locate(low, high, point => point.Modes?.Growth(point.Modes.Inner[mode]) ?? double.NaN) is not { } root)
        {
            return;
        }

        found.Add(root.As(KindOf(stride, root, mode, fold)));
        if (root.Position - JustPast > low.Position)
        {
            AddInner(stride, low, stride.At(root.Position - JustPast), fold, found, depth - 1);
        }

        if (root.Position + JustPast < high.Position)
        {
            AddInner(stride, stride.At(root.Position + JustPast), high, fold, found, depth - 1);
        }
    }

    /// <summary>Any crossing of two branches is called a pitchfork here.</summary>
    private static Bifurcation KindOf(Stride stride, Waypoint root, int mode, Bifurcation fold)
    {
        var (value, areMultipliers) = (root.Modes!.Inner[mode], root.Modes.AreMultipliers);
        if (Math.Abs(value.Imaginary) > 1000 * root.Modes.Noise)
        {
            return areMultipliers ? Bifurcation.Torus : Bifurcation.Hopf;
        }

        if (areMultipliers && value.Real < 0)
        {
            return Bifurcation.PeriodDoubling;
        }

        // At a fold the branch comes back the way it came. In a canard explosion it stands still, to within rounding.
        Waypoint before = stride.At(root.Position - Aside), after = stride.At(root.Position + Aside);
        double back = before.Share(0) - root.Share(0), ahead = after.Share(0) - root.Share(0);
        var turns = back * ahead >= 0 || Math.Abs(ahead - back) < 0.01 * stride.Curve.Tolerance * stride.Length;
        return turns && before.Modes?.InnerUnstable != after.Modes?.InnerUnstable ? fold : Bifurcation.Pitchfork;
    }
}
