using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// One orbit followed in time on the host, by the collocation that cycles are solved with, so that it can become one.
/// </summary>
internal sealed class Orbit
{
    private readonly Collocation collocation;
    private readonly double tolerance;
    private readonly double[] moves;
    private readonly double[] sizes;
    private readonly List<double> times = [0];
    private readonly List<double> nodes = [];
    private double[] now;
    private double step = 1e-3;

    /// <summary>Starts at time 0, at the place where the slice stands.</summary>
    public Orbit(Slice slice, double[] state, double tolerance)
    {
        Field = new LogField(Face.Of(slice, state));
        (collocation, this.tolerance, now) = (new Collocation(Field), tolerance, Field.Coordinates(state));
        moves = new double[Scheme.Stages * Field.Size * collocation.Columns];
        sizes = [.. Field.Face.Free.Select((at, i) => Field.Face.IsSpecies(i) ? 1 : slice.Typical[at])];
    }

    public LogField Field { get; }

    public double Time { get; private set; }

    /// <summary>The steps that it remembers, as a mesh over their time and the coordinates on it.</summary>
    public (Mesh Mesh, double[] Nodes) Remembered =>
        (new([.. times.Select(time => (time - times[0]) / (Time - times[0]))], Field.Size), [.. nodes]);

    public void Forget()
    {
        times.RemoveRange(0, times.Count - 1);
        nodes.Clear();
    }

    /// <summary>False if it could not get there, or not in so many attempts at a step.</summary>
    public bool Advance(double until, int mostSteps)
    {
        for (var attempt = 0; Time < until; attempt++)
        {
            var duration = until - Time < 1.01 * step ? until - Time : step;
            if (attempt == mostSteps || step < 1e-14 * Time)
            {
                return false;
            }

            var end = new double[now.Length];
            var interval = Solve(duration);
            var error = interval is null ? double.NaN : Error(interval, duration, end) / tolerance;
            var factor = double.IsNaN(error) ? 0.25 : Math.Clamp(0.8 * Math.Pow(error, -1.0 / (Scheme.Stages + 1)), 0.2, 3);
            step = error <= 1 && duration < step ? step : duration * factor;
            if (error <= 1)
            {
                (now, Time) = (end, duration == until - Time ? until : Time + duration);
                times.Add(Time);
                nodes.AddRange(interval!);
                for (var i = 0; i < sizes.Length; i++)
                {
                    sizes[i] = Field.Face.IsSpecies(i) ? 1 : Math.Max(sizes[i], Math.Abs(now[i]));
                }
            }
        }

        return true;
    }

    private double Error(double[] interval, double duration, double[] end)
    {
        Scheme.Combine(Scheme.Gauss.AtEnd, interval, end);
        Field.Evaluate(now, Time + 1e-9 * duration);
        var atStart = collocation.Error(interval, duration, Scheme.Gauss.SlopeAtStart, sizes);
        Field.Evaluate(end, Time + (1 - 1e-9) * duration);
        return Math.Max(atStart, collocation.Error(interval, duration, Scheme.Gauss.SlopeAtEnd, sizes));
    }

    private double[]? Solve(double duration)
    {
        var (size, columns, stretch) = (now.Length, collocation.Columns, new double[Field.Face.Slice.Ranges.Length]);
        var interval = new double[(Scheme.Stages + 1) * size];
        for (var at = 0; at < interval.Length; at++)
        {
            interval[at] = now[at % size];
        }

        for (var round = 0; round < 8 && collocation.Linearise(interval, Time, duration, stretch, moves); round++)
        {
            Field.Face.Slice.Effort.Spend(collocation.Cost);
            var largest = 0.0;
            for (var at = 0; at < Scheme.Stages * size; at++)
            {
                interval[size + at] += moves[at * columns + columns - 1];
                largest = Math.Max(largest, Math.Abs(moves[at * columns + columns - 1]) / sizes[at % size]);
            }

            if (largest * largest < 0.01 * tolerance)
            {
                return interval;
            }
        }

        return null;
    }
}
