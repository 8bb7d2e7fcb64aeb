using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>The cycles of one face, by orthogonal collocation on a mesh that is adapted at every step.</summary>
internal sealed class CycleCurve : Curve
{
    /// <summary>Convergence is quadratic, so what is left after this is far below the error of the mesh.</summary>
    private const double NewtonTolerance = 1e-6;

    /// <summary>
    /// The relative error inside an interval that a mesh is adapted to, for extremes to eight digits.
    /// </summary>
    private const double TargetError = 3e-9;

    /// <summary>A first cycle's mesh is good enough at this error, since the first step adapts it again.</summary>
    private const double StartingError = 10 * TargetError;

    /// <summary>A step is too long if the cycle has outgrown its mesh to this error.</summary>
    private const double LargestError = 5e-7;

    /// <summary>A mesh can grow sixfold at a time, so these adaptations are ample for a first cycle.</summary>
    private const int MostAdaptations = 8;

    /// <summary>The longest step changes the logarithm of the period by this much.</summary>
    private const double LongestLogPeriodStep = 0.15;

    /// <summary>
    /// A step must keep this fraction of a cycle's amplitude and asymmetry. Past a Hopf point or a period doubling the
    /// branch would come back over itself, so it may only approach one.
    /// </summary>
    private const double LeastKeptFraction = 0.25;

    /// <summary>
    /// The weight of a correction's largest part in its size. A sharp front moves far more than the orbit as a whole,
    /// which is what the length of a step measures.
    /// </summary>
    private const double PointwiseWeight = 0.1;

    private readonly CycleScales scales;

    public CycleCurve(CycleEquations equations, Mesh mesh, double[] unknowns)
        : this(equations, mesh, new CycleScales(equations.Face, mesh, unknowns), unknowns.Length)
    {
    }

    private CycleCurve(CycleEquations equations, Mesh mesh, CycleScales scales, int count)
        : base(equations.Face, WeightsOf(equations.Slice, mesh, scales, count))
    {
        Equations = equations;
        Mesh = mesh;
        this.scales = scales;
    }

    public CycleEquations Equations { get; }

    public Mesh Mesh { get; }

    public override double Tolerance => NewtonTolerance;

    public override Ending StallReason => Mesh.Count >= Mesh.MostIntervals ? Ending.MeshLimit : Ending.Stalled;

    /// <summary>The cycle near a rough orbit, on a mesh that suits it, with its spectrum and a tangent.</summary>
    /// <param name="guess">The unknowns.</param>
    /// <param name="direction">
    /// The guess's part along this is held, and the tangent raises it. If null, that is done with the parameter.
    /// </param>
    public CurvePoint? StartNear(double[] guess, double[]? direction = null)
    {
        var curve = this;
        for (var round = 0; round < MostAdaptations; round++)
        {
            var row = direction is null ? curve.ParameterRow(0) : curve.RowAlong(direction);
            var point = curve.CorrectDamped(guess, row);
            if (point is null || curve.Errors(point.Unknowns).MaxNorm() < StartingError)
            {
                return point?.Spectrum is null ? null : point;
            }

            double[][] vectors = [point.Unknowns, direction ?? point.Tangent!];
            curve = (CycleCurve)curve.AdaptedTo(vectors);
            guess = vectors[0];
            direction = direction is null ? null : vectors[1];
        }

        return null;
    }

    public override double[][]? Solve(double[] guess, double[][] rows, bool needsDirections) =>
        Equations.Solve(Mesh, guess, rows, needsDirections ? rows.Length : 0, Weights);

    public override Curve AdaptedTo(double[][] vectors)
    {
        var errors = Errors(vectors[0]).Times(1 / TargetError);
        var mesh = Mesh.Equidistributed(errors, ForcingBreaks.Of(Equations, vectors[0]));
        for (var i = 0; i < vectors.Length; i++)
        {
            vectors[i] = mesh.Transfer(vectors[i], Mesh);
        }

        return new CycleCurve(Equations, mesh, vectors[0]);
    }

    public override Curve Within(ParameterSlice plane)
    {
        var equations = new CycleEquations(new Face(plane, Face.Members), Equations.ForcingPeriods);
        return new CycleCurve(equations, Mesh, scales, Weights.Length + 1);
    }

    public override StabilitySpectrum? SpectrumAt(double[] unknowns) =>
        new FloquetMultipliers(Equations, Mesh, unknowns).Spectrum();

    public override Solution Describe(double[] unknowns) => new CycleStatistics(Equations, Mesh, unknowns).Describe();

    public override bool AllowsStep(double[] from, double[] to)
    {
        static bool Keeps(double[] before, double[] after) =>
            after.Dot(before) >= LeastKeptFraction * before.Dot(before);
        return Keeps(Amplitude(from), Amplitude(to))
            && Keeps(Asymmetry(from), Asymmetry(to))
            && Errors(to).MaxNorm() < LargestError;
    }

    public override double CorrectionSize(double[] correction)
    {
        var steps = scales.LongestSteps;
        var largest = 0.0;
        for (var node = 0; node < Mesh.OrbitLength; node += steps.Length)
        {
            for (var i = 0; i < steps.Length; i++)
            {
                largest = Math.Max(largest, Math.Abs(correction[node + i]) / steps[i]);
            }
        }

        return Math.Max(PointwiseWeight * largest, Length(correction));
    }

    /// <summary>
    /// The orbit less its mean, which is 0 at a Hopf point. A forced cycle has no such end, so it is empty.
    /// </summary>
    public double[] Amplitude(double[] unknowns)
    {
        if (Slice.IsForced)
        {
            return [];
        }

        var mean = new double[Face.Size];
        for (var j = 0; j < Mesh.Count; j++)
        {
            var start = Mesh.Start(unknowns, j);
            for (var i = 0; i < mean.Length; i++)
            {
                mean[i] += Mesh.Length(j) * start[i];
            }
        }

        return Difference(unknowns, (_, other) => mean.CopyTo(other));
    }

    /// <summary>
    /// The orbit less itself half a period later, which is 0 where its period has just doubled. It is empty for an odd
    /// number of forcing periods, which cannot be halved.
    /// </summary>
    public double[] Asymmetry(double[] unknowns) => Slice.IsForced && Equations.ForcingPeriods % 2 == 1
        ? []
        : Difference(unknowns, (phase, other) => Mesh.At(unknowns, phase + 0.5, other));

    /// <summary>The norm is an integral over the period, by the values at the starts of the intervals.</summary>
    private static double[] WeightsOf(ParameterSlice slice, Mesh mesh, CycleScales scales, int count)
    {
        var weights = new double[count];
        for (var j = 0; j < mesh.Count; j++)
        {
            for (var i = 0; i < scales.LongestSteps.Length; i++)
            {
                weights[j * mesh.Width + i] = Math.Sqrt(mesh.Length(j)) / scales.LongestSteps[i];
            }
        }

        // Under forcing the period is no unknown, and the first parameter takes its place.
        weights[mesh.OrbitLength] = 1 / LongestLogPeriodStep;
        weights.AsSpan(count - slice.Ranges.Length).Fill(1 / LongestParameterStep);
        return weights;
    }

    private double[] Errors(double[] unknowns) => Equations.Errors(Mesh, unknowns, scales.ErrorSizes);

    /// <summary>The orbit less another, at each interval's start, weighted so that its norm is an integral.</summary>
    private double[] Difference(double[] unknowns, Action<double, Span<double>> otherAt)
    {
        var difference = new double[Mesh.Count * Face.Size];
        for (var j = 0; j < Mesh.Count; j++)
        {
            var part = difference.AsSpan(j * Face.Size, Face.Size);
            otherAt(Mesh.Phase(j), part);
            for (var i = 0; i < part.Length; i++)
            {
                var unit = Face.IsSpecies(i) ? 1 : Face.TypicalSize(i);
                part[i] = (unknowns[j * Mesh.Width + i] - part[i]) * Math.Sqrt(Mesh.Length(j)) / unit;
            }
        }

        return difference;
    }
}
