using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>The cycles of one face, by collocation on a mesh that is fitted afresh at every step.</summary>
internal sealed class CycleCurve : Curve
{
    /// <summary>
    /// Relative errors inside an interval: what a mesh is fitted for, and what a step may reach before the next one is.
    /// </summary>
    private const double FittedError = 3e-9, LargestError = 5e-7;

    /// <summary>The longest step changes the logarithm of the period by this much.</summary>
    private const double LongestStretch = 0.15;

    private readonly Extent extent;

    public CycleCurve(CycleEquations equations, Mesh mesh, double[] unknowns)
        : this(equations, mesh, new Extent(equations.Field.Face, mesh, unknowns), unknowns.Length)
    {
    }

    private CycleCurve(CycleEquations equations, Mesh mesh, Extent extent, int count)
        : base(equations.Field.Face, WeightsOf(equations.Slice, mesh, extent, count)) =>
        (Equations, Mesh, this.extent) = (equations, mesh, extent);

    public CycleEquations Equations { get; }

    public Mesh Mesh { get; }

    public override double Tolerance => 1e-6;

    public override Ending Obstacle => Mesh.Count >= Mesh.MostIntervals ? Ending.MeshLimit : Ending.Stalled;

    /// <summary>The cycle near a rough orbit, on a mesh that suits it, with a tangent along a direction that it keeps.</summary>
    /// <param name="guess">The unknowns.</param>
    /// <param name="direction">Of the orbit. If null, the share is kept instead.</param>
    public Waypoint? Settle(double[] guess, double[]? direction)
    {
        var curve = this;
        for (var round = 0; round < 8; round++)
        {
            var point = curve.Correct(guess, [direction is null ? curve.ShareRow(0) : curve.Row(direction)], true, isRough: true);
            if (point is null || curve.Errors(point.Unknowns).Largest() < 10 * FittedError)
            {
                return point?.Modes is null ? null : point;
            }

            double[][] vectors = [point.Unknowns, direction ?? point.Tangent!];
            curve = (CycleCurve)curve.Around(vectors);
            (guess, direction) = (vectors[0], direction is null ? null : vectors[1]);
        }

        return null;
    }

    public override double[][]? Solve(double[] guess, double[][] rows, bool needsDirections) =>
        Equations.Solve(Mesh, guess, rows, needsDirections ? rows.Length : 0, Weights);

    public override Curve Around(double[][] vectors)
    {
        var mesh = Mesh.Fitted(Errors(vectors[0]).Times(1 / FittedError), ForcingBreaks.Of(Equations, vectors[0]));
        for (var i = 0; i < vectors.Length; i++)
        {
            vectors[i] = mesh.Transfer(vectors[i], Mesh);
        }

        return new CycleCurve(Equations, mesh, vectors[0]);
    }

    public override Curve Within(Slice plane) =>
        new CycleCurve(new CycleEquations(new Face(plane, Face.Members), Equations.Seasons), Mesh, extent, Weights.Length + 1);

    public override Modes? ModesAt(double[] unknowns) => new Floquet(Equations, Mesh, unknowns).Modes();

    public override Solution Describe(double[] unknowns) => new CycleStatistics(Equations, Mesh, unknowns).Describe();

    /// <summary>Past a Hopf point or a doubling a branch would come back over itself, so it must only creep up to one.</summary>
    public override bool Allows(double[] from, double[] to)
    {
        static bool Keeps(double[] before, double[] after) => after.Dot(before) >= 0.25 * before.Dot(before);
        return Keeps(Swing(from), Swing(to)) && Keeps(Asymmetry(from), Asymmetry(to)) && Errors(to).Largest() < LargestError;
    }

    public override double Size(double[] move)
    {
        var (size, steps) = (0.0, extent.Steps);
        for (var node = 0; node < Mesh.End; node += steps.Length)
        {
            for (var i = 0; i < steps.Length; i++)
            {
                size = Math.Max(size, Math.Abs(move[node + i]) / steps[i]);
            }
        }

        // A sharp front moves far more than the orbit as a whole, which is what a step's length measures.
        return Math.Max(0.1 * size, Length(move));
    }

    /// <summary>How the orbit differs from its mean, which is not at all at a Hopf point. Empty under forcing.</summary>
    public double[] Swing(double[] unknowns)
    {
        var mean = new double[Face.Size];
        for (var at = 0; at < Mesh.Count * mean.Length; at++)
        {
            mean[at % mean.Length] += Mesh.Length(at / mean.Length) * Mesh.Start(unknowns, at / mean.Length)[at % mean.Length];
        }

        return Slice.IsForced ? [] : Difference(unknowns, (_, other) => mean.CopyTo(other));
    }

    /// <summary>How it differs from itself half a period later, which is not at all where it has just doubled.</summary>
    public double[] Asymmetry(double[] unknowns) =>
        Slice.IsForced && Equations.Seasons % 2 == 1
            ? []
            : Difference(unknowns, (phase, other) => Mesh.At(unknowns, phase + 0.5, other));

    private static double[] WeightsOf(Slice slice, Mesh mesh, Extent extent, int count)
    {
        var weights = new double[count];
        for (var j = 0; j < mesh.Count; j++)
        {
            for (var i = 0; i < extent.Steps.Length; i++)
            {
                weights[j * mesh.Width + i] = Math.Sqrt(mesh.Length(j)) / extent.Steps[i];
            }
        }

        weights[mesh.End] = 1 / LongestStretch;
        weights.AsSpan(count - slice.Ranges.Length).Fill(1 / LongestShare);
        return weights;
    }

    private double[] Errors(double[] unknowns) => Equations.Errors(Mesh, unknowns, extent.Sizes);

    private double[] Difference(double[] unknowns, Action<double, Span<double>> otherAt)
    {
        var difference = new double[Mesh.Count * Face.Size];
        for (var j = 0; j < Mesh.Count; j++)
        {
            var part = difference.AsSpan(j * Face.Size, Face.Size);
            otherAt(Mesh.Phase(j), part);
            for (var i = 0; i < part.Length; i++)
            {
                var unit = Face.IsSpecies(i) ? 1 : Slice.Typical[Face.Free[i]];
                part[i] = (unknowns[j * Mesh.Width + i] - part[i]) * Math.Sqrt(Mesh.Length(j)) / unit;
            }
        }

        return difference;
    }

    /// <summary>For each coordinate, what its error is measured against, and how far the longest step may move it.</summary>
    private sealed class Extent
    {
        public Extent(Face face, Mesh mesh, double[] orbit)
        {
            (Sizes, Steps) = (new double[face.Size], new double[face.Size]);
            for (var i = 0; i < face.Size; i++)
            {
                double low = orbit[i], high = low, typical = face.Slice.Typical[face.Free[i]];
                for (var at = i; at < mesh.End; at += face.Size)
                {
                    (low, high) = (Math.Min(low, orbit[at]), Math.Max(high, orbit[at]));
                }

                // A species on its way out falls without end in its logarithm.
                var rarity = Math.Clamp(0.2 * (Math.Log(typical) - high), 0, 0.7);
                Sizes[i] = face.IsSpecies(i) ? Math.Max(1, 0.01 * (high - low)) : Math.Max(-low, high) + 1e-3 * typical;
                Steps[i] = 0.15 * (high - low) + (face.IsSpecies(i) ? 0.1 + rarity : 0.03 * (Sizes[i] + 0.1 * typical));
            }
        }

        public double[] Sizes { get; }

        public double[] Steps { get; }
    }
}
