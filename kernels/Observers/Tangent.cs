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


    /// <summary>Its square leaves room in the range of the pass's numbers.</summary>
    private readonly double rescaling;
    private readonly LoopVariable[] vector;
    private readonly LoopVariable logScale;
    private readonly Sym[] moved;
    private readonly Sym squaredLength;

    public Tangent(IntegrationLoop loop, TangentFields fields, Field[] metric)
    {
        rescaling = loop.Pass.Precision.IsSingle ? 1 << 16 : 1e30;
        vector = loop.Pass.Keep(fields.Vector);
        logScale = loop.Pass.Keep(fields.LogScale);
        var weights = loop.Pass.Read(metric);
        var slope = loop.Chart.Rates(loop.Time, loop.Start);
        loop.Pass.Write(fields.Slope, loop.Slope);

        Sym[] direction = [.. vector.Values(), .. Derivative.Along(slope, loop.Start, vector.Values())];
        Sym[] stepInputs = [.. loop.Start, .. loop.CarriedSlope.Values()];
        var changes = Derivative.Along([.. loop.Onward, .. loop.Trial.Error], stepInputs, direction);
        moved = [.. changes.Zip(weights, (change, weight) => Select(weight > 0, change, 0))];

        // In the terms of the error control, so that a species counts relative to its present size.
        var scales = loop.Weights.Zip(weights, (local, weight) => Select(weight > 0, local * loop.Options.Rtol, 0)).ToArray();
        squaredLength = Dot(moved, moved);
        var squaredError = TrialStep.SquaredNorm(changes[moved.Length..], scales);
        var squaredSize = TrialStep.SquaredNorm(vector.Values(), scales) + TrialStep.SquaredNorm(moved, scales);
        SquaredError = Max(squaredError / (Tolerance * Tolerance * squaredSize), 0);
    }

    public Sym SquaredError { get; }

    public void Record(Cond good, Cond taken)
    {
        var shift = (squaredLength > rescaling * rescaling).ToNumber() - (squaredLength < 1 / (rescaling * rescaling)).ToNumber();
        var factor = Select(shift > 0, 1 / rescaling, Select(shift < 0, rescaling, 1));
        vector.SetWhen(taken, Array.ConvertAll(moved, component => component * factor));
        logScale.SetWhen(taken, logScale.Value + shift * Math.Log(rescaling));
    }
}
