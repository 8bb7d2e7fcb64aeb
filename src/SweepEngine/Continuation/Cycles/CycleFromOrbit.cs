using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>Integrates once round a stable cycle, and closes that orbit by Newton's method.</summary>
internal static class CycleFromOrbit
{
    /// <summary>The first turn closes as a rule. More help where the state was off the cycle by underflow.</summary>
    private const int MostTurns = 4;

    /// <summary>Stands in for a species that has underflowed to 0 in a trough, so that it has a logarithm.</summary>
    private const double LeastDensity = 1e-300;

    /// <summary>From the initial state, so many steps are dropped as a transient: dozens of turns.</summary>
    private const int TransientSteps = 800;

    /// <summary>So many more are searched for a return, which is enough for a cycle of many turns.</summary>
    private const int WatchedSteps = 300;

    /// <summary>Those stretches end by their steps, or at this time if the orbit has come to rest.</summary>
    private const double LastTime = 1e12;

    /// <summary>A return counts if it is within this fraction of the furthest that the orbit has been since.</summary>
    private const double NearReturn = 0.05;

    /// <summary>
    /// It is sought at so many places in each step, which gives the period to a fraction of a percent.
    /// </summary>
    private const int SamplesInStep = 40;

    /// <summary>
    /// The integrator's steps are taken to have this many times the error that a cycle's mesh should.
    /// </summary>
    private const double StepError = 10;

    /// <summary>An amplitude or asymmetry that is below the corrector's tolerance is not there.</summary>
    private const double LeastDeviation = 1e-6;

    /// <summary>An observed cycle, given a state on it and the time at which it is there.</summary>
    public static CurvePoint? Through(ParameterSlice slice, ObservedCycle observed, double[] state, double time)
    {
        double Start(int i)
        {
            var isAbsent = observed.Minimum[i] == 0 && observed.Maximum[i] == 0;
            return isAbsent || slice.Model.IsRunningTotal[i] ? 0
                : slice.Model.IsSpecies[i] ? Math.Max(state[i], LeastDensity)
                : state[i];
        }

        // A forced cycle begins with a forcing period, so the orbit first goes on to the next of those.
        var forcingPeriod = slice.IsForced ? slice.ForcingPeriod(observed.Parameters) : 0;
        var forcingPeriods = slice.IsForced ? Math.Max(1, (int)Math.Round(observed.Period / forcingPeriod)) : 1;
        var period = slice.IsForced ? forcingPeriods * forcingPeriod : observed.Period;
        double[] start = [.. Enumerable.Range(0, slice.Model.Size).Select(Start)];
        var orbit = new CollocationIntegrator(slice, start, slice.IsForced ? time % forcingPeriod : 0);
        for (var turn = 0; turn < MostTurns && orbit.VectorField.Size > 0; turn++)
        {
            slice.MoveTo(observed.Parameters);
            var begins = forcingPeriod + turn * period;
            var hasArrived = orbit.Advance(begins, Mesh.MostIntervals);
            orbit.ClearHistory();
            if (!hasArrived || !orbit.Advance(forcingPeriod + (turn + 1) * period, Mesh.MostIntervals))
            {
                return null;
            }

            var cycle = Close(orbit, period, forcingPeriods, observed.Parameters);
            if (cycle is not null && observed.Matches(cycle.Solution))
            {
                return cycle;
            }
        }

        return null;
    }

    /// <summary>
    /// The cycle that an unforced orbit from the initial state comes close to. It serves studies of equilibria,
    /// which have no attractor search whose answer could be used.
    /// </summary>
    public static CurvePoint? FromInitialState(ParameterSlice slice, double parameter)
    {
        slice.MoveTo([parameter]);
        var initial = slice.InitialState.Run();
        double Start(int i) =>
            StateSet.Has(slice.LeftOut, i) ? 0
            : slice.Model.IsSpecies[i] ? slice.TypicalSizes[i]
            : initial[i];

        var orbit = new CollocationIntegrator(slice, [.. Enumerable.Range(0, slice.Model.Size).Select(Start)]);
        orbit.Advance(LastTime, TransientSteps);
        var began = orbit.Time;
        orbit.ClearHistory();
        orbit.Advance(LastTime, WatchedSteps);
        var period = orbit.Time > began ? LastReturn(orbit) * (orbit.Time - began) : double.NaN;
        orbit.ClearHistory();
        return period > 0 && orbit.Advance(orbit.Time + period, Mesh.MostIntervals)
            ? Close(orbit, period, forcingPeriods: 1, [parameter])
            : null;
    }

    /// <summary>The cycle near an orbit's history, which must be one period of it.</summary>
    private static CurvePoint? Close(
        CollocationIntegrator orbit, double period, int forcingPeriods, double[] parameters)
    {
        var (steps, nodes) = orbit.History();
        var equations = new CycleEquations(orbit.VectorField.Face, forcingPeriods);
        var errors = new double[steps.Count];
        Array.Fill(errors, StepError);
        var mesh = steps.Equidistributed(errors, ForcingBreaks.Of(equations, parameters));
        double[] freeParameters = equations.Slice.IsForced ? parameters : [Math.Log(period), .. parameters];
        var guess = mesh.Transfer([.. nodes, .. freeParameters], steps);
        if (new CycleCurve(equations, mesh, guess).StartNear(guess) is not { Curve: CycleCurve curve } cycle)
        {
            return null;
        }

        // Newton's method may also find an equilibrium, or a shorter cycle gone round twice.
        static bool IsMissing(double[] deviation) => deviation.Length > 0 && !(deviation.MaxNorm() > LeastDeviation);
        return IsMissing(curve.Amplitude(cycle.Unknowns)) || IsMissing(curve.Asymmetry(cycle.Unknowns)) ? null : cycle;
    }

    /// <summary>How long ago an orbit last was where it is now, as a fraction of its history, or NaN.</summary>
    private static double LastReturn(CollocationIntegrator orbit)
    {
        var (mesh, nodes) = orbit.History();
        var end = new double[orbit.VectorField.Size];
        var earlier = new double[orbit.VectorField.Size];
        mesh.Within(nodes, mesh.Count - 1, 1, end);
        var furthest = 0.0;
        var lastDistance = 0.0;
        for (var sample = mesh.Count * SamplesInStep - 1; sample >= 0; sample--)
        {
            var interval = sample / SamplesInStep;
            var place = (double)(sample % SamplesInStep) / SamplesInStep;
            mesh.Within(nodes, interval, place, earlier);
            var distance = earlier.Minus(end).Norm();
            if (distance > lastDistance && lastDistance < NearReturn * furthest)
            {
                return 1 - mesh.Phase(interval, place + 1.0 / SamplesInStep);
            }

            furthest = Math.Max(furthest, distance);
            lastDistance = distance;
        }

        return double.NaN;
    }
}
