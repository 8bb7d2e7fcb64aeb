using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>The first cycle of a branch, just beside the bifurcation at which it is born.</summary>
internal static class CycleStarts
{
    /// <summary>
    /// A first cycle lies within this share of its bifurcation, so that hardly any station can be between them.
    /// </summary>
    private const double Beside = 1e-6;

    /// <summary>
    /// A small ellipse in the plane of the critical eigenvectors. It may feed species that the equilibrium lacks.
    /// </summary>
    public static Waypoint? AtHopf(Waypoint hopf)
    {
        var face = hopf.Curve.Face;
        var fed = InvaderGroups.Bits(Array.FindAll(face.Absent, state => !face.Slice.Model.IsPerCapita[state]));
        return Ellipse(hopf, face) ?? (fed == 0 ? null : Ellipse(hopf, new Face(face.Slice, face.Members | fed)));
    }

    /// <summary>
    /// Twice round the cycle, disturbed by the mode that changes sign. The equations there are singular along that mode,
    /// so solving them for any lopsided disturbance gives it.
    /// </summary>
    public static Waypoint? AtDoubling(Waypoint doubling)
    {
        var (single, once) = ((CycleCurve)doubling.Curve, doubling.Unknowns);
        var (mesh, half) = (single.Mesh.Doubled(), single.Mesh.End);
        double[] twice = [.. once[..half], .. once];
        twice[mesh.End] += single.Slice.IsForced ? 0 : Math.Log(2);
        var curve = new CycleCurve(new CycleEquations(single.Face, 2 * single.Equations.Seasons), mesh, twice);
        double[] Lopsided(double[] first) => [.. first, .. first.Times(-1), .. new double[twice.Length - mesh.End]];
        var row = curve.Row(Lopsided([.. Enumerable.Range(0, half).Select(at => Math.Cos(1 + 2.4 * at))]));
        return curve.Solve(twice, [row], true) is [_, var mode]
            ? Leave(curve, twice, Lopsided(mode[..half].Plus(mode[half..], -1)))
            : null;
    }

    /// <summary>Once round a cycle that has come to repeat after half its period.</summary>
    public static Waypoint? Halved(Waypoint doubled)
    {
        var curve = (CycleCurve)doubled.Curve;
        var mesh = curve.Mesh.Halved();
        var once = mesh.Sample((phase, into) => curve.Mesh.At(doubled.Unknowns, phase / 2, into),
            doubled.Unknowns.AsSpan(curve.Mesh.End));
        once[mesh.End] -= curve.Slice.IsForced ? 0 : Math.Log(2);
        return new CycleCurve(new CycleEquations(curve.Face, Math.Max(1, curve.Equations.Seasons / 2)), mesh, once)
            .Settle(once, null);
    }

    /// <summary>
    /// The cycle with a trace of a species that can just invade it. Its ups and downs are linear, and Newton finds them.
    /// </summary>
    public static Waypoint? AtInvasion(Waypoint invasion)
    {
        var resident = (CycleCurve)invasion.Curve;
        resident.Equations.Visit(resident.Mesh, invasion.Unknowns);
        resident.Equations.Field.Evaluate(resident.Mesh.Start(invasion.Unknowns, 0), 0);
        var (slice, newcomers) = (resident.Slice, InvaderGroups.Fed(resident.Face, invasion.Invaders));
        var equations = new CycleEquations(new Face(slice, resident.Face.Members | newcomers), resident.Equations.Seasons);
        var (mesh, free) = (resident.Mesh.For(equations.Field.Size), equations.Field.Face.Free);
        double[] raised = [.. free.Select(state => Face.Has(newcomers, state) ? 1.0 : 0)];
        var coordinates = new double[resident.Face.Size];
        void Invaded(double phase, Span<double> into)
        {
            resident.Mesh.At(invasion.Unknowns, phase, coordinates);
            var state = resident.Equations.Field.Report(coordinates, 0);
            equations.Field.Coordinates([.. slice.Typical.Select((size, i) => Face.Has(newcomers, i) ? 1e-8 * size : state[i])])
                .CopyTo(into);
        }

        var guess = mesh.Sample(Invaded, invasion.Unknowns.AsSpan(resident.Mesh.End));
        var direction = mesh.Sample((_, into) => raised.CopyTo(into), new double[guess.Length - mesh.End]);
        return raised.Contains(1) ? new CycleCurve(equations, mesh, guess).Settle(guess, direction) : null;
    }

    private static Waypoint? Ellipse(Waypoint hopf, Face face)
    {
        var (own, period, state) = (hopf.Curve.Face, hopf.Solution.Period, hopf.Solution.Values);
        var (equations, mesh) = (new CycleEquations(face, 1), Mesh.Even(face.Size));
        var centre = equations.Field.Coordinates(
            [.. face.Slice.Typical.Select((size, i) => own.Absent.Contains(i) ? 1e-9 * size : state[i])]);
        var mode = new NormalForms(hopf).Mode(2 * Math.PI / period);
        void Wave(double phase, Span<double> into)
        {
            var (sine, cosine) = Math.SinCos(2 * Math.PI * phase);
            for (var i = 0; i < into.Length; i++)
            {
                var part = Array.IndexOf(own.Free, face.Free[i]) is >= 0 and var place ? mode[place] : 0;
                into[i] = (part.Real * cosine - part.Imaginary * sine) / (face.IsSpecies(i) ? Math.Exp(centre[i]) : 1);
            }
        }

        var rest = mesh.Sample((_, into) => centre.CopyTo(into), Math.Log(period), hopf.Share(0));
        return Leave(new CycleCurve(equations, mesh, rest), rest, mesh.Sample(Wave, 0, 0));
    }

    private static Waypoint? Leave(CycleCurve curve, double[] origin, double[] direction)
    {
        direction = direction.Times(1 / curve.Length(direction));
        Waypoint? nearest = null;
        for (var distance = 0.02; distance > 1e-4 && !(Math.Abs(nearest?.Share(0) - origin[^1] ?? 1) < Beside); distance /= 5)
        {
            nearest = curve.Settle(origin.Plus(direction, distance), direction) ?? nearest;
        }

        return nearest;
    }
}
