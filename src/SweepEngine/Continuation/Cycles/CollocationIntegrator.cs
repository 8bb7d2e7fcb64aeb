using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// Integrates one orbit by the Gauss collocation that cycles are solved with. Its steps are then a mesh, and its
/// stages a guess for a cycle on that mesh.
/// </summary>
internal sealed class CollocationIntegrator
{
    private const int Stages = CollocationScheme.Stages;

    /// <summary>The relative error of a step. That is enough for a guess, from which Newton's method goes on.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>
    /// Steps grow or shrink to the right size within a few attempts, so the first need only be small.
    /// </summary>
    private const double FirstStep = 1e-3;

    /// <summary>A step that is a smaller fraction of the time hardly changes it, so the orbit has blown up.</summary>
    private const double LeastRelativeStep = 1e-14;

    /// <summary>A step is stretched by up to this factor to reach the end, so that no sliver is left.</summary>
    private const double MostStretch = 1.01;

    /// <summary>The usual step-size controller: it aims below the tolerance, and limits each change.</summary>
    private const double SafetyFactor = 0.8, LeastStepFactor = 0.2, MostStepFactor = 3;

    /// <summary>Where Newton's method fails there is no estimate of the error, and the step shrinks by this.</summary>
    private const double FailureFactor = 0.25;

    /// <summary>A shorter step is cheaper than more iterations than these.</summary>
    private const int MostIterations = 8;

    /// <summary>
    /// The error left by a correction is about its square, and must be this fraction of the tolerance.
    /// </summary>
    private const double NewtonFraction = 0.01;

    private readonly IntervalCollocation collocation;
    private readonly double[] corrections;
    private readonly double[] sizes;
    private readonly List<double> times;
    private readonly List<double> nodes = [];
    private double[] current;
    private double step = FirstStep;

    /// <summary>The parameters are those at which the slice stands.</summary>
    public CollocationIntegrator(ParameterSlice slice, double[] state, double time = 0)
    {
        Time = time;
        times = [time];
        var face = Face.Of(slice, state);
        VectorField = new LogVectorField(face);
        collocation = new IntervalCollocation(VectorField);
        current = VectorField.Coordinates(state);
        corrections = new double[Stages * face.Size * collocation.Terms];
        sizes = [.. face.Free.Select((_, i) => face.IsSpecies(i) ? 1 : face.TypicalSize(i))];
    }

    public LogVectorField VectorField { get; }

    public double Time { get; private set; }

    /// <summary>
    /// The steps since the last <see cref="ClearHistory"/>, as a mesh over their time and an orbit on it.
    /// </summary>
    public (Mesh Mesh, double[] Orbit) History()
    {
        double[] edges = [.. times.Select(time => (time - times[0]) / (Time - times[0]))];
        return (new Mesh(edges, VectorField.Size), [.. nodes]);
    }

    public void ClearHistory()
    {
        times.RemoveRange(0, times.Count - 1);
        nodes.Clear();
    }

    /// <summary>False if it could not reach that time, or not in so many attempts at a step.</summary>
    public bool Advance(double until, int mostAttempts)
    {
        for (var attempt = 0; Time < until; attempt++)
        {
            if (attempt == mostAttempts || step < LeastRelativeStep * Time)
            {
                return false;
            }

            var remaining = until - Time;
            var duration = remaining < MostStretch * step ? remaining : step;
            var end = new double[current.Length];
            var interval = SolveStages(duration);
            var error = interval is null ? double.NaN : Error(interval, duration, end) / Tolerance;
            var isAccepted = error <= 1;

            // A step that was cut short to reach the end says nothing against the longer one.
            step = isAccepted && duration < step ? step : duration * StepFactor(error);
            if (isAccepted)
            {
                Accept(interval!, end, duration == remaining ? until : Time + duration);
            }
        }

        return true;
    }

    private static double StepFactor(double error) => double.IsNaN(error)
        ? FailureFactor
        : Math.Clamp(SafetyFactor * Math.Pow(error, -1.0 / (Stages + 1)), LeastStepFactor, MostStepFactor);

    private void Accept(double[] interval, double[] end, double time)
    {
        current = end;
        Time = time;
        times.Add(time);
        nodes.AddRange(interval);
        for (var i = 0; i < sizes.Length; i++)
        {
            sizes[i] = VectorField.Face.IsSpecies(i) ? 1 : Math.Max(sizes[i], Math.Abs(current[i]));
        }
    }

    /// <summary>Also writes the coordinates at the interval's end.</summary>
    private double Error(double[] interval, double duration, double[] end)
    {
        var scheme = CollocationScheme.Gauss;
        CollocationScheme.Combine(scheme.AtEnd, interval, end);
        VectorField.Evaluate(current, Time + Mesh.JustInside * duration);
        var atStart = collocation.Error(interval, duration, scheme.SlopeAtStart, sizes);
        VectorField.Evaluate(end, Time + (1 - Mesh.JustInside) * duration);
        return Math.Max(atStart, collocation.Error(interval, duration, scheme.SlopeAtEnd, sizes));
    }

    /// <summary>The nodes of the next interval, by Newton's method from a constant. Null if that fails.</summary>
    private double[]? SolveStages(double duration)
    {
        var slice = VectorField.Face.Slice;
        var size = current.Length;
        var terms = collocation.Terms;
        var noSlopes = new double[slice.Ranges.Length];
        var interval = new double[(Stages + 1) * size];
        for (var at = 0; at < interval.Length; at++)
        {
            interval[at] = current[at % size];
        }

        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            if (!collocation.Condense(interval, Time, duration, noSlopes, corrections))
            {
                return null;
            }

            // The start and the parameters are held, so each correction is its constant term.
            slice.Work.Spend(collocation.Cost);
            var largest = 0.0;
            for (var at = 0; at < Stages * size; at++)
            {
                var correction = corrections[at * terms + terms - 1];
                interval[size + at] += correction;
                largest = Math.Max(largest, Math.Abs(correction) / sizes[at % size]);
            }

            if (largest * largest < NewtonFraction * Tolerance)
            {
                return interval;
            }
        }

        return null;
    }
}
