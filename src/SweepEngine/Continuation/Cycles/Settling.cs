using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>Turns the last stretch of an orbit into a cycle.</summary>
internal static class Settling
{
    private const int TransientSteps = 800, WatchedSteps = 300;

    /// <summary>A return counts if it is within this share of the furthest that the orbit has been since.</summary>
    private const double NearReturn = 0.05;

    /// <summary>
    /// The cycle that the orbit from the initial state comes close to, as when its Hopf point lies outside the range.
    /// </summary>
    public static Waypoint? FromStart(Slice slice, double share)
    {
        slice.MoveTo([share]);
        var initial = slice.Starts.Run(new double[slice.Model.Size]);
        double Start(int i) => Face.Has(slice.LeftOut, i) ? 0 : slice.Model.IsSpecies[i] ? slice.Typical[i] : initial[i];
        var orbit = new Orbit(slice, [.. slice.Typical.Select((_, i) => Start(i))], 1e-6);
        orbit.Advance(1e12, TransientSteps);
        var began = orbit.Time;
        orbit.Forget();
        orbit.Advance(1e12, WatchedSteps);
        var period = orbit.Time > began ? LastReturn(orbit) * (orbit.Time - began) : double.NaN;
        orbit.Forget();
        return period > 0 && orbit.Advance(orbit.Time + period, Mesh.MostIntervals)
            ? Close(slice, orbit, period, 1, [share])
            : null;
    }

    /// <summary>The cycle near what an orbit remembers, which must be one period of it.</summary>
    public static Waypoint? Close(Slice slice, Orbit orbit, double period, int seasons, double[] shares)
    {
        var (steps, nodes) = orbit.Remembered;
        var equations = new CycleEquations(orbit.Field.Face, seasons);
        var mesh = steps.Fitted([.. Enumerable.Repeat(10.0, steps.Count)], ForcingBreaks.Of(equations, shares));
        var guess = mesh.Transfer([.. nodes, .. slice.IsForced ? [] : new[] { Math.Log(period) }, .. shares], steps);

        // Newton's method may also find an equilibrium, or a shorter cycle gone round twice.
        static bool IsReal(double[] deviation) => deviation.Length == 0 || deviation.Any(part => Math.Abs(part) > 1e-6);
        return new CycleCurve(equations, mesh, guess).Settle(guess, null) is { Curve: CycleCurve found } cycle
            && IsReal(found.Swing(cycle.Unknowns)) && IsReal(found.Asymmetry(cycle.Unknowns)) ? cycle : null;
    }

    /// <summary>How long ago an orbit last was where it is now, as a share of what it remembers. NaN if it never was.</summary>
    private static double LastReturn(Orbit orbit)
    {
        const int Samples = 40;
        var (mesh, nodes) = orbit.Remembered;
        double[] end = new double[orbit.Field.Size], earlier = new double[orbit.Field.Size];
        mesh.Within(nodes, mesh.Count - 1, 1, end);
        double furthest = 0, last = 0;
        for (var sample = mesh.Count * Samples - 1; sample >= 0; sample--)
        {
            var (interval, place) = (sample / Samples, (double)(sample % Samples) / Samples);
            mesh.Within(nodes, interval, place, earlier);
            var distance = Math.Sqrt(earlier.Zip(end, (a, b) => (a - b) * (a - b)).Sum());
            if (distance > last && last < NearReturn * furthest)
            {
                return 1 - mesh.Phase(interval, place + 1.0 / Samples);
            }

            (furthest, last) = (Math.Max(furthest, distance), distance);
        }

        return double.NaN;
    }
}
