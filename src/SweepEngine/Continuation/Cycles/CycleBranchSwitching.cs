using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>Finds the first cycle of a branch, just beside the bifurcation at which it is born.</summary>
internal static class CycleBranchSwitching
{
    /// <summary>A first cycle this near its bifurcation leaves hardly any output point between them.</summary>
    private const double NearParameter = 1e-6;

    /// <summary>
    /// It is sought this far along the critical mode, in steps, and then nearer until its parameter is near enough.
    /// Below the least distance the equations are too nearly singular.
    /// </summary>
    private const double FirstDistance = 0.02, DistanceDivisor = 5, LeastDistance = 1e-4;

    /// <summary>An invader starts at this fraction of its typical size, too rare to affect the residents.</summary>
    private const double InvaderRarity = 1e-8;

    /// <summary>Likewise for a species that is absent at a Hopf point, and that the oscillation feeds.</summary>
    private const double FedRarity = 1e-9;

    /// <summary>A small ellipse in the plane of the critical eigenvectors.</summary>
    public static CurvePoint? AtHopf(CurvePoint hopf)
    {
        var face = hopf.Curve.Face;
        if (Ellipse(hopf, face) is { } cycle)
        {
            return cycle;
        }

        // A state without a per-capita rate may be 0 at the equilibrium and yet be fed by the cycle, as x² is by x.
        var fed = StateSet.Of(Array.FindAll(face.Absent, state => !face.Slice.Model.IsPerCapita[state]));
        return fed == 0 ? null : Ellipse(hopf, new Face(face.Slice, face.Members | fed));
    }

    /// <summary>
    /// Twice round the cycle, disturbed by the mode of the multiplier -1, which changes sign from one turn to the next.
    /// The doubled equations are singular along that mode, so one step of inverse iteration gives it.
    /// </summary>
    public static CurvePoint? AtPeriodDoubling(CurvePoint doubling)
    {
        var single = (CycleCurve)doubling.Curve;
        var half = single.Mesh.OrbitLength;
        var mesh = single.Mesh.Doubled();
        double[] twice = [.. doubling.Unknowns[..half], .. doubling.Unknowns];
        twice[mesh.OrbitLength] += single.Slice.IsForced ? 0 : Math.Log(2);
        var curve = new CycleCurve(new CycleEquations(single.Face, 2 * single.Equations.ForcingPeriods), mesh, twice);

        double[] Alternating(double[] firstTurn) =>
            [.. firstTurn, .. firstTurn.Times(-1), .. new double[twice.Length - mesh.OrbitLength]];
        var row = curve.RowAlong(Alternating(Vectors.Generic(half)));
        return curve.Solve(twice, [row], needsDirections: true) is [_, var mode]
            ? StepAlong(curve, twice, Alternating(mode[..half].Minus(mode[half..])))
            : null;
    }

    /// <summary>Once round a cycle that has come to repeat after half its period.</summary>
    public static CurvePoint? Halved(CurvePoint doubled)
    {
        var curve = (CycleCurve)doubled.Curve;
        var mesh = curve.Mesh.Halved();
        var freeParameters = doubled.Unknowns.AsSpan(curve.Mesh.OrbitLength);
        var once = mesh.Sample((phase, into) => curve.Mesh.At(doubled.Unknowns, phase / 2, into), freeParameters);
        once[mesh.OrbitLength] -= curve.Slice.IsForced ? 0 : Math.Log(2);
        var equations = new CycleEquations(curve.Face, Math.Max(1, curve.Equations.ForcingPeriods / 2));
        return new CycleCurve(equations, mesh, once).StartNear(once);
    }

    /// <summary>
    /// The cycle with a trace of a species that can just invade it. The guess holds the invader constant. Its equation
    /// is linear while it is rare, so Newton's method finds its ups and downs from there.
    /// </summary>
    public static CurvePoint? AtInvasion(CurvePoint invasion)
    {
        var resident = (CycleCurve)invasion.Curve;
        var slice = resident.Slice;
        resident.Equations.Prepare(resident.Mesh, invasion.Unknowns);
        resident.Equations.VectorField.Evaluate(resident.Mesh.Start(invasion.Unknowns, 0), 0);
        var newcomers = InvaderGroups.FedBy(resident.Face, invasion.Invaders);
        var face = new Face(slice, resident.Face.Members | newcomers);
        double[] isNewcomer = [.. face.Free.Select(state => StateSet.Has(newcomers, state) ? 1.0 : 0)];
        if (!isNewcomer.Contains(1))
        {
            return null;
        }

        var equations = new CycleEquations(face, resident.Equations.ForcingPeriods);
        var coordinates = new double[resident.Face.Size];
        void Invaded(double phase, Span<double> into)
        {
            resident.Mesh.At(invasion.Unknowns, phase, coordinates);
            var state = resident.Equations.VectorField.Report(coordinates, 0);
            equations.VectorField.Coordinates(WithTraces(slice, state, newcomers, InvaderRarity)).CopyTo(into);
        }

        var mesh = resident.Mesh.WithCoordinates(face.Size);
        var guess = mesh.Sample(Invaded, invasion.Unknowns.AsSpan(resident.Mesh.OrbitLength));
        var direction = mesh.Sample((_, into) => isNewcomer.CopyTo(into), new double[guess.Length - mesh.OrbitLength]);
        return new CycleCurve(equations, mesh, guess).StartNear(guess, direction);
    }

    /// <summary>A state with a set of species at a small fraction of their typical sizes.</summary>
    private static double[] WithTraces(ParameterSlice slice, double[] state, long species, double rarity) =>
        [.. slice.TypicalSizes.Select((size, i) => StateSet.Has(species, i) ? rarity * size : state[i])];

    private static CurvePoint? Ellipse(CurvePoint hopf, Face face)
    {
        var own = hopf.Curve.Face;
        var period = hopf.Solution.Period;
        var equations = new CycleEquations(face, forcingPeriods: 1);
        var state = WithTraces(face.Slice, hopf.Solution.Values, StateSet.Of(own.Absent), FedRarity);
        var centre = equations.VectorField.Coordinates(state);
        var eigenvector = new NormalForms(hopf).HopfEigenvector(2 * Math.PI / period);
        void Oscillation(double phase, Span<double> into)
        {
            var (sine, cosine) = Math.SinCos(2 * Math.PI * phase);
            for (var i = 0; i < into.Length; i++)
            {
                var place = Array.IndexOf(own.Free, face.Free[i]);
                var entry = place >= 0 ? eigenvector[place] : 0;
                var statePerCoordinate = face.IsSpecies(i) ? Math.Exp(centre[i]) : 1;
                into[i] = (entry.Real * cosine - entry.Imaginary * sine) / statePerCoordinate;
            }
        }

        var mesh = Mesh.Uniform(face.Size);
        var atRest = mesh.Sample((_, into) => centre.CopyTo(into), Math.Log(period), hopf.Parameter(0));
        return StepAlong(new CycleCurve(equations, mesh, atRest), atRest, mesh.Sample(Oscillation, 0, 0));
    }

    private static CurvePoint? StepAlong(CycleCurve curve, double[] origin, double[] direction)
    {
        direction = curve.Normalised(direction);
        CurvePoint? nearest = null;
        for (var distance = FirstDistance; distance > LeastDistance; distance /= DistanceDivisor)
        {
            nearest = curve.StartNear(origin.Plus(direction, distance), direction) ?? nearest;
            if (nearest is not null && Math.Abs(nearest.Parameter(0) - origin[^1]) < NearParameter)
            {
                break;
            }
        }

        return nearest;
    }
}
