using System.Numerics;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Equilibria;

/// <summary>The equilibria of one face. The unknowns are its free states and the shares.</summary>
internal sealed class EquilibriumCurve : Curve
{
    private readonly double[] least;
    private readonly double[] most;
    private readonly double[]? push;

    /// <param name="face">The face.</param>
    /// <param name="at">Unknowns near which it is wanted.</param>
    /// <param name="least">The least that each free state has been on the branch.</param>
    /// <param name="most">The most.</param>
    /// <param name="push">
    /// If given, one more unknown, before the shares, adds its multiple of this to the growths. The solutions are then
    /// smooth even where two branches cross.
    /// </param>
    private EquilibriumCurve(Face face, double[] at, double[] least, double[] most, double[]? push)
        : base(face, WeightsAt(face, at, least, most, push)) => (this.least, this.most, this.push) = (least, most, push);

    public override double Tolerance => 1e-9;

    /// <summary>The equilibrium near a state at some shares, with a tangent along the first range.</summary>
    public static Waypoint? Settle(Slice slice, double[] state, double share)
    {
        var face = Face.Of(slice, state);
        double[] guess = [.. face.Pick(state), share];
        var curve = Near(face, guess);
        return curve.Correct(guess, [curve.ShareRow(0)], withTangent: true, isRough: true) is { Modes: not null } point
            ? point
            : null;
    }

    public static EquilibriumCurve Near(Face face, double[] unknowns) =>
        new(face, unknowns, unknowns[..face.Size], unknowns[..face.Size], null);

    /// <summary>The same with a push, and the unknowns that go with that.</summary>
    public (EquilibriumCurve Curve, double[] Unknowns) Unfolded(double[] unknowns)
    {
        double[] wider = [.. unknowns[..Face.Size], 0, .. Shares(unknowns)];
        return (new(Face, wider, least, most, PushAt(unknowns)), wider);
    }

    /// <summary>Evaluates the face at some unknowns, if they are inside it.</summary>
    public bool Visit(double[] unknowns)
    {
        Slice.MoveTo(unknowns);
        Slice.Effort.Spend(0.5 + Slice.Model.Slopes.Operations * 1e-3 + Face.Size * Face.Size * Face.Size * 2e-3);
        if (!Face.Place(unknowns))
        {
            return false;
        }

        Face.Evaluate();
        return true;
    }

    public override double[][]? Solve(double[] guess, double[][] rows, bool needsDirections)
    {
        if (!Visit(guess))
        {
            return null;
        }

        // In units of the longest step, so that the states' own units do not choose the pivots.
        var (size, count, shares) = (Face.Size, guess.Length, ShareIndex(0));
        var system = new LinearSystem(count, 1 + rows.Length);
        for (var i = 0; i < count; i++)
        {
            for (var j = 0; j < count; j++)
            {
                var entry = i >= size ? rows[i - size][j]
                    : j < size ? Face.Jacobian[i * size + j]
                    : j < shares ? push![i] : Face.Drift[(j - shares) * size + i];
                system[i, j] = entry / Weights[j];
            }

            system[i, i < size ? count : count + 1 + i - size] = i < size ? -Face.Growth[i] - (push?[i] * guess[size] ?? 0) : 1;
        }

        system.Equilibrate();
        system.Solve();
        var found = new double[needsDirections ? 1 + rows.Length : 1][];
        for (var side = 0; side < found.Length; side++)
        {
            found[side] = system.Solution(side);
            for (var j = 0; j < count; j++)
            {
                found[side][j] /= Weights[j];
            }
        }

        return found;
    }

    public override Curve Around(double[][] vectors)
    {
        var at = vectors[0];
        double[] low = [.. least.Select((value, i) => Math.Min(value, at[i]))], high =
            [.. most.Select((value, i) => Math.Max(value, at[i]))];
        return new EquilibriumCurve(Face, at, low, high, push is null ? null : PushAt(at));
    }

    public override Curve Within(Slice plane) =>
        new EquilibriumCurve(new Face(plane, Face.Members), most, least, most, null);

    /// <summary>A push that is needed shows that the crossing of two branches has come apart.</summary>
    public override bool Allows(double[] from, double[] to) => push is null || Math.Abs(to[Face.Size]) < 1e-7;

    public override Modes? ModesAt(double[] unknowns)
    {
        if (!Visit(unknowns) || !Face.IsClosed() || Eigenvalues.Of(Face.RateJacobian(), Face.Size) is not { } inner)
        {
            return null;
        }

        var groups = InvaderGroups.Of(Face);
        var (invasions, largest) = (new Invasion[groups.Count], Finish(inner));
        for (var i = 0; i < invasions.Length; i++)
        {
            if (Eigenvalues.Of(InvaderGroups.Jacobian(Face, groups[i]), groups[i].Length) is not { } values)
            {
                return null;
            }

            // A rate such as sqrt(x) has no slope at 0, and its stand-in must not drown the others.
            largest = Finish(values) is < 1e100 and var size ? Math.Max(largest, size) : largest;
            invasions[i] = new(InvaderGroups.Bits(groups[i]), values);
        }

        return new Modes(inner, invasions, Slice.Model.IsMap, 1e-13 * largest);
    }

    public override Solution Describe(double[] unknowns)
    {
        Slice.MoveTo(unknowns);
        Face.Place(unknowns);
        double[] state = [.. Face.State];
        for (var i = 0; i < Face.Size; i++)
        {
            state[Face.Free[i]] = !Face.IsSpecies(i) && Math.Abs(unknowns[i] * Weights[i]) < 1e-12 ? 0 : unknowns[i];
        }

        return new Solution { Shares = Shares(unknowns), Face = Face.Members, Values = Slice.Report(state) };
    }

    /// <summary>
    /// A step may halve a species, so it never turns negative. Nor may it change a state by more than a part of all that
    /// it has varied, or it would step over a narrow S.
    /// </summary>
    private static double[] WeightsAt(Face face, double[] at, double[] least, double[] most, double[]? push)
    {
        var weights = new double[face.Size + (push is null ? 0 : 1) + face.Slice.Ranges.Length];
        Array.Fill(weights, 1 / LongestShare);
        for (var i = 0; i < face.Size; i++)
        {
            var reach = Math.Max(face.Slice.Typical[face.Free[i]], Math.Max(-least[i], most[i]));
            var size = Math.Abs(at[i]) + (face.IsSpecies(i) ? 0 : 0.1 * reach);
            weights[i] = 1 / Math.Min(0.5 * size, Math.Max(0.25 * (most[i] - least[i]), 0.003 * size));
        }

        return weights;
    }

    /// <summary>The direction that the Jacobian cannot reach, as large as the change of the growths over a step.</summary>
    private double[] PushAt(double[] unknowns)
    {
        Visit(unknowns);
        var size = Face.Jacobian.Select((entry, i) => Math.Abs(entry / Weights[i % Face.Size])).Max();
        return LinearSystem.NullVector(Face.Jacobian, Face.Size, transposed: true).Times(Math.Max(size, 1));
    }

    /// <summary>Turns a map's eigenvalues into multipliers, and gives the largest modulus.</summary>
    private double Finish(Complex[] values)
    {
        var largest = 0.0;
        foreach (ref var value in values.AsSpan())
        {
            value += Slice.Model.IsMap ? 1 : 0;
            largest = Math.Max(largest, Slice.Model.IsMap ? 1 : Math.Abs(value.Real) + Math.Abs(value.Imaginary));
        }

        return largest;
    }
}
