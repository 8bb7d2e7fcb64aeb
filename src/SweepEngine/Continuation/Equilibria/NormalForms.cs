using System.Numerics;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Equilibria;

/// <summary>The coefficients that tell one bifurcation of an equilibrium from another, from exact derivatives.</summary>
internal sealed class NormalForms
{
    private readonly Face face;
    private readonly int size;
    private readonly double[] jacobian;

    public NormalForms(Waypoint point)
    {
        (face, size) = (point.Curve.Face, point.Curve.Face.Size);
        face.Slice.MoveTo(point.Unknowns);
        face.Place(point.Unknowns);
        face.Evaluate();
        jacobian = face.RateJacobian();
    }

    /// <summary>Where an eigenvalue is 0, its eigenvector.</summary>
    public double[] Right => field ??= LinearSystem.NullVector(jacobian, size);

    public double[] Left => field ??= LinearSystem.NullVector(jacobian, size, transposed: true);

    /// <summary>
    /// The sharpness of a fold, which is 0 at a cusp. Its sign follows that of a given left eigenvector nearby.
    /// </summary>
    public double Quadratic(double[] side) => Math.Sign(Left.Dot(side)) * Left.Dot(Derivatives(Right, Right, Right).Second);

    /// <summary>Where two branches cross: whether one of them turns there, since the quadratic term is missing.</summary>
    public bool IsPitchfork()
    {
        var (second, third) = Derivatives(Right, Right, Right);
        var reach = face.Free.Select(
            (state, i) => Math.Abs(Right[i]) * (Math.Abs(face.State[state]) + face.Slice.Typical[state])).Max();
        return Math.Abs(Left.Dot(second)) < 1e-6 * (second.Largest() + Math.Abs(Left.Dot(third)) * reach);
    }

    /// <summary>At a Hopf point, the eigenvector of i times its frequency.</summary>
    public Complex[] Mode(double frequency) => Join(LinearSystem.NullVector(Shifted(frequency), 2 * size));

    public static Criticality? CriticalityOf(double lyapunov) =>
        lyapunov < 0 ? Criticality.Supercritical : lyapunov > 0 ? Criticality.Subcritical : null;

    /// <summary>The first Lyapunov coefficient of a Hopf point, by Kuznetsov's formula, or 0 if its terms cancel.</summary>
    public double Lyapunov(double frequency, double cancellation = 1e-10)
    {
        var q = Mode(frequency);
        var p = Join(LinearSystem.NullVector(Shifted(frequency), 2 * size, transposed: true));
        var length = Math.Sqrt(Product(q, q).Real);
        q = Array.ConvertAll(q, part => part / length);
        var conjugate = Array.ConvertAll(q, Complex.Conjugate);
        var (square, cube) = Derivatives(q, q, conjugate);
        var mean = Solve(0, Derivatives(q, conjugate, null).Second);
        Complex[] terms =
        [
            Product(p, cube),
            -2 * Product(p, Derivatives(q, mean, null).Second),
            -Product(p, Derivatives(conjugate, Solve(2 * frequency, square), null).Second),
        ];
        var overlap = Product(p, q);
        var sum = ((terms[0] + terms[1] + terms[2]) / overlap).Real;
        var isLost = Math.Abs(sum) <= cancellation * terms.Sum(term => term.Magnitude) / overlap.Magnitude;
        return isLost ? 0 : sum / (2 * frequency);
    }

    private static Complex Product(Complex[] a, Complex[] b)
    {
        var sum = Complex.Zero;
        for (var i = 0; i < a.Length; i++)
        {
            sum += Complex.Conjugate(a[i]) * b[i];
        }

        return sum;
    }

    private static double[] Part(Complex[] vector, int imaginary) =>
        Array.ConvertAll(vector, entry => imaginary == 1 ? entry.Imaginary : entry.Real);

    private Complex[] Join(double[] parts) => [.. Enumerable.Range(0, size).Select(i => new Complex(parts[i], parts[size + i]))];

    /// <summary>The Jacobian less i times a frequency, acting on the real parts and then the imaginary ones.</summary>
    private double[] Shifted(double frequency)
    {
        var matrix = new double[4 * size * size];
        for (var i = 0; i < size; i++)
        {
            jacobian.AsSpan(i * size, size).CopyTo(matrix.AsSpan(i * 2 * size));
            jacobian.AsSpan(i * size, size).CopyTo(matrix.AsSpan((size + i) * 2 * size + size));
            (matrix[i * 2 * size + size + i], matrix[(size + i) * 2 * size + i]) = (frequency, -frequency);
        }

        return matrix;
    }

    private Complex[] Solve(double frequency, Complex[] right)
    {
        var (matrix, system) = (Shifted(frequency), new LinearSystem(2 * size, 1));
        for (var i = 0; i < 2 * size; i++)
        {
            matrix.AsSpan(i * 2 * size, 2 * size).CopyTo(system.Row(i));
            system[i, 2 * size] = i < size ? right[i].Real : right[i - size].Imaginary;
        }

        system.Solve();
        return Join(system.Solution(0));
    }

    /// <summary>Both are linear in each direction, so they are sums over real and imaginary parts.</summary>
    private (Complex[] Second, Complex[] Third) Derivatives(Complex[] u, Complex[] v, Complex[]? w)
    {
        Complex[] second = new Complex[size], third = new Complex[size], powers =
            [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne];
        for (var parts = 0; parts < (w is null ? 4 : 8); parts++)
        {
            var real = Derivatives(Part(u, parts & 1), Part(v, parts >> 1 & 1), Part(w ?? u, parts >> 2));
            var factor = powers[int.PopCount(parts)];
            for (var i = 0; i < size; i++)
            {
                second[i] += parts < 4 ? factor * real.Second[i] : 0;
                third[i] += factor * real.Third[i];
            }
        }

        return (second, third);
    }

    private (double[] Second, double[] Third) Derivatives(double[] u, double[] v, double[] w)
    {
        var (higher, states) = (face.Slice.Higher, face.State.Length);
        face.Spread(u, higher.Directions);
        face.Spread(v, higher.Directions[states..]);
        face.Spread(w, higher.Directions[(2 * states)..]);
        higher.Run(face.State);
        return (Array.ConvertAll(face.Free, i => higher[i]), Array.ConvertAll(face.Free, i => higher[states + i]));
    }
}
