using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>The columns of <see cref="Tangent"/>.</summary>
internal sealed class TangentFields(int size)
{
    /// <summary>The perturbation is this times e^<see cref="LogScale"/>.</summary>
    public Field[] Vector { get; } = Field.Many(size);

    public Field LogScale { get; } = new();

    /// <summary>If above 0, the loop pauses as soon as <see cref="LogScale"/> reaches it.</summary>
    public Field Goal { get; } = new();

    /// <summary>The orbit's own rates where it stopped.</summary>
    public Field[] Slope { get; } = Field.Many(size);
}

/// <summary>
/// Carries an infinitesimal perturbation along an orbit. Differentiating the step itself solves the tangent equations
/// by the same method, whichever it is.
/// </summary>
internal sealed class Tangent : IStepObserver
{
    /// <summary>Loose, because it only has to catch a direction that the orbit itself does not excite.</summary>
    private const double Tolerance = 1e-3;

    /// <summary>For an estimate that is an order too cautious. Exponents then stay within 1% of the exact tangent's.</summary>
    private const double RoughTolerance = 1e-2;

    /// <summary>Its square leaves room in the range of the pass's numbers. A goal is met in steps of this factor.</summary>
    private readonly double rescaling;
    private readonly LoopVariable[] vector;
    private readonly LoopVariable logScale;
    private readonly Sym[] moved;
    private readonly Sym shift;

    /// <param name="loop">The integration.</param>
    /// <param name="fields">Where the perturbation is kept.</param>
    /// <param name="metric">0 for the coordinates that it leaves out.</param>
    /// <param name="mayBeRough">Whether only an exponent of chaos is wanted. A rough one may grow on a stable cycle.</param>
    public Tangent(IntegrationLoop loop, TangentFields fields, Field[] metric, bool mayBeRough = false)
    {
        rescaling = loop.Pass.Precision.IsSingle ? 1 << 16 : 1L << 32;
        vector = loop.Pass.Keep(fields.Vector);
        logScale = loop.Pass.Keep(fields.LogScale);
        var weights = loop.Pass.Read(metric);
        loop.Pass.Write(fields.Slope, loop.Slope);

        var isSmooth = !loop.Events.HasAny && loop.Cut.IsConstant && loop.Options.FixedStep is null;
        var ((end, error), tolerance) = mayBeRough && isSmooth && loop.Trial.Waypoints is { } waypoints
            ? (Roughly(loop, waypoints, vector.Values()), RoughTolerance)
            : (Exactly(loop, vector.Values()), Tolerance);
        moved = [.. end.Zip(weights, (change, weight) => Select(weight > 0, change, 0))];

        // In the terms of the error control, so that a species counts relative to its present size.
        var scales = loop.Weights.Zip(weights, (local, weight) => Select(weight > 0, local * loop.Options.Rtol, 0)).ToArray();
        var squaredError = TrialStep.SquaredNorm(error, scales);
        var squaredSize = TrialStep.SquaredNorm(vector.Values(), scales) + TrialStep.SquaredNorm(moved, scales);
        SquaredError = Max(squaredError / (tolerance * tolerance * squaredSize), 0);

        Sym squaredLength = Dot(moved, moved), goal = loop.Pass.Read(fields.Goal);
        shift = (squaredLength > rescaling * rescaling).ToNumber() - (squaredLength < 1 / (rescaling * rescaling)).ToNumber();
        PausesAfter = goal > 0 & logScale.Value + shift * Math.Log(rescaling) >= goal;
    }

    public Cond PausesAfter { get; }

    public Sym SquaredError { get; }

    public void Record(Cond good, Cond taken)
    {
        var factor = Select(shift > 0, 1 / rescaling, Select(shift < 0, rescaling, 1));
        vector.SetWhen(taken, Array.ConvertAll(moved, component => component * factor));
        logScale.SetWhen(taken, logScale.Value + shift * Math.Log(rescaling));
    }

    private static (Sym[] End, Sym[] Error) Exactly(IntegrationLoop loop, Sym[] vector)
    {
        Sym[] direction = [.. vector, .. Derivative.Along(loop.Transform.Rates(loop.Time, loop.Start), loop.Start, vector)];
        Sym[] stepInputs = [.. loop.Start, .. loop.CarriedSlope.Values()];
        var changes = Derivative.Along([.. loop.Onward, .. loop.Trial.Error], stepInputs, direction);
        return (changes[..vector.Length], changes[vector.Length..]);
    }

    /// <summary>One step of RK4 on the Jacobians at three places, at a small share of the cost of a high order.</summary>
    private static (Sym[] End, Sym[] Error) Roughly(IntegrationLoop loop, (Sym[] Middle, Sym[] End) waypoints, Sym[] vector)
    {
        var (h, place) = (loop.Size, Array.ConvertAll(vector, _ => Sym.Variable("place")));
        var direction = Array.ConvertAll(vector, _ => Sym.Variable("direction"));
        Sym[] Slope(double share, Sym[] at, Sym[] along) => Graph.Substitute(
            Derivative.Along(loop.Transform.Rates(loop.Inside(loop.Time + share * h), place), place, direction),
            [.. place, .. direction], [.. at, .. along]);
        Sym[] Moved(Sym length, Sym[] slope) => [.. vector.Zip(slope, (from, rate) => from + length * rate)];

        var first = Slope(0, loop.Start, vector);
        var second = Slope(0.5, waypoints.Middle, Moved(0.5 * h, first));
        var third = Slope(0.5, waypoints.Middle, Moved(0.5 * h, second));
        var fourth = Slope(1, waypoints.End, Moved(h, third));
        var end = Moved(h * (1 / 6.0), [.. first.Select((rate, i) => rate + fourth[i] + 2 * (second[i] + third[i]))]);
        return (end, [.. Slope(1, waypoints.End, end).Zip(fourth, (last, before) => h * (1 / 6.0) * (last - before))]);
    }
}
