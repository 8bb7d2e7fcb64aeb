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
    /// <summary>The tangent vector is this times e^<see cref="LogScale"/>.</summary>
    public Field[] Vector { get; } = Field.Scratch(size);

    public Field LogScale { get; } = Field.Scratch();

    /// <summary>If above 0, the loop pauses as soon as <see cref="LogScale"/> reaches it.</summary>
    public Field Goal { get; } = Field.Scratch();

    /// <summary>If above 0, the loop pauses after the step that reaches this time.</summary>
    public Field PauseTime { get; } = Field.Scratch();

    /// <summary>The orbit's own rates where it stopped.</summary>
    public Field[] Slope { get; } = Field.Scratch(size);
}

/// <summary>
/// Solves the variational equation v' = J v beside an orbit. The growth of this tangent vector gives the largest
/// Lyapunov exponent, and over one period a column of the monodromy matrix. Differentiating the step itself solves the
/// equation by the orbit's own method, whichever that is.
/// </summary>
internal sealed class Tangent : IStepObserver
{
    /// <summary>Loose, because it only has to catch a direction that the orbit itself does not excite.</summary>
    private const double Tolerance = 1e-3;

    /// <summary>The rough estimate is an order too cautious. At this, exponents are off by 1% or less.</summary>
    private const double RoughTolerance = 2e-2;

    /// <summary>
    /// RK4 is stable up to a step of 2.8 times the fastest decay, which would hold back the orbit's own method. A third
    /// stage at the middle keeps the order at any weight. At this one the limit is 4.4, and the error less than half.
    /// </summary>
    private const double ExtraStageWeight = 0.25;

    /// <summary>
    /// The vector is rescaled by this power of 2, which is exact, when it has grown or shrunk as much. Its square
    /// leaves room in the range of the numbers. A goal is met in steps of this factor.
    /// </summary>
    private const double Rescaling = 1L << 32;
    private const double RescalingInSingle = 1 << 16;

    private readonly double rescaling;
    private readonly LoopVariable[] vector;
    private readonly LoopVariable logScale;
    private readonly Sym[] moved;

    /// <summary>1 where the vector is to be scaled down after this step, -1 where up, and otherwise 0.</summary>
    private readonly Sym shift;

    /// <param name="loop">The integration.</param>
    /// <param name="fields">Where the vector is kept.</param>
    /// <param name="metric">0 for the coordinates that it leaves out.</param>
    /// <param name="mayBeRough">
    /// Whether only the exponent of chaos is wanted. A rough vector may grow on a cycle.
    /// </param>
    public Tangent(IntegrationLoop loop, TangentFields fields, Field[] metric, bool mayBeRough = false)
    {
        rescaling = loop.Pass.Precision.IsSingle ? RescalingInSingle : Rescaling;
        vector = loop.Pass.Keep(fields.Vector);
        logScale = loop.Pass.Keep(fields.LogScale);
        var weights = loop.Pass.Read(metric);
        Sym[] Masked(IEnumerable<Sym> values) => [.. values.Zip(weights, (value, w) => Select(w > 0, value, 0))];
        loop.Pass.Write(fields.Slope, loop.Slope);

        var start = vector.Values();
        var isSmooth = !loop.Events.HasAny && loop.Cut.IsConstant && loop.Options.FixedStep is null;
        var isRough = mayBeRough && isSmooth && loop.Trial.Waypoints is not null;
        var (end, error) = isRough ? RoughStep(loop, start) : ExactStep(loop, start);
        moved = Masked(end);

        // In the terms of the error control, so that a species counts relative to its present size.
        var scales = Masked(loop.Weights.Select(weight => weight * loop.Options.Rtol));
        var squaredSize = TrialStep.SquaredNorm(start, scales) + TrialStep.SquaredNorm(moved, scales);
        var tolerance = isRough ? RoughTolerance : Tolerance;
        SquaredError = Max(TrialStep.SquaredNorm(error, scales) / (tolerance * tolerance * squaredSize), 0);

        var squaredLength = Dot(moved, moved);
        var longest = rescaling * rescaling;
        shift = (squaredLength > longest).ToNumber() - (squaredLength < 1 / longest).ToNumber();
        var goal = loop.Pass.Read(fields.Goal);
        var pauseTime = loop.Pass.Read(fields.PauseTime);
        PausesAfter = (goal > 0 & logScale.Value + shift * Math.Log(rescaling) >= goal)
            | loop.EndTime >= Select(pauseTime > 0, pauseTime, double.PositiveInfinity);
    }

    public Cond PausesAfter { get; }

    public Sym SquaredError { get; }

    public void Record(Cond good, Cond taken)
    {
        var factor = Select(shift > 0, 1 / rescaling, Select(shift < 0, rescaling, 1));
        vector.SetWhen(taken, Array.ConvertAll(moved, component => component * factor));
        logScale.SetWhen(taken, logScale.Value + shift * Math.Log(rescaling));
    }

    private static (Sym[] End, Sym[] Error) ExactStep(IntegrationLoop loop, Sym[] vector)
    {
        // A slope that is carried from the last step is an input of this one, and is perturbed by J v.
        var slopeChange = Derivative.Along(loop.Transform.Rates(loop.Time, loop.Start), loop.Start, vector);
        Sym[] inputs = [.. loop.Start, .. loop.CarriedSlope.Values()];
        Sym[] outputs = [.. loop.DifferentiableEnd, .. loop.Trial.Error];
        var changes = Derivative.Along(outputs, inputs, [.. vector, .. slopeChange]);
        return (changes[..vector.Length], changes[vector.Length..]);
    }

    /// <summary>One step of order 4 on the Jacobians at three places, far cheaper than a high order.</summary>
    private static (Sym[] End, Sym[] Error) RoughStep(IntegrationLoop loop, Sym[] vector)
    {
        var h = loop.Size;
        var waypoints = loop.Trial.Waypoints!.Value;
        var place = Array.ConvertAll(vector, _ => Sym.Variable("place"));
        var direction = Array.ConvertAll(vector, _ => Sym.Variable("direction"));
        Sym[] Slope(double share, Sym[] at, Sym[] along)
        {
            var rates = loop.Transform.Rates(loop.Inside(loop.Time + share * h), place);
            var jacobianTimesDirection = Derivative.Along(rates, place, direction);
            return Graph.Substitute(jacobianTimesDirection, [.. place, .. direction], [.. at, .. along]);
        }

        Sym[] Moved(Sym length, Sym[] slope) => [.. vector.Zip(slope, (from, rate) => from + length * rate)];

        var first = Slope(0, loop.Start, vector);
        var second = Slope(0.5, waypoints.Middle, Moved(0.5 * h, first));
        var third = Slope(0.5, waypoints.Middle, Moved(0.5 * h, second));
        var again = Slope(0.5, waypoints.Middle, Moved(0.5 * h, third));
        var blended = LoopVariables.Each(vector.Length, i => third[i] + ExtraStageWeight * (again[i] - third[i]));
        var fourth = Slope(1, waypoints.End, Moved(h, blended));
        var weighted = LoopVariables.Each(vector.Length, i => first[i] + fourth[i] + 2 * (second[i] + third[i]));
        var end = Moved(h * (1 / 6.0), weighted);

        // With the slope at the end in place of the fourth, the same weights give a method of order 3.
        var atEnd = Slope(1, waypoints.End, end);
        return (end, LoopVariables.Each(vector.Length, i => h * (1 / 6.0) * (atEnd[i] - fourth[i])));
    }
}
