using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SweepEngine.Continuation.Algebra;

/// <summary>A square matrix with right-hand sides beside it, solved in place by elimination with row exchanges.</summary>
internal sealed class LinearSystem
{
    /// <summary>
    /// Stands in for a pivot of 0, so that a singular system gives 0 if it asks for nothing, and else a null vector.
    /// </summary>
    private const double TinyPivot = 1e-100;

    private readonly int stride;
    private readonly double[] entries;

    public LinearSystem(int size, int sides)
    {
        Size = size;
        stride = (size + sides + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        entries = new double[size * stride];
    }

    public int Size { get; }

    /// <summary>Columns from <see cref="Size"/> on hold the right-hand sides, and afterwards the solutions.</summary>
    public ref double this[int row, int column] => ref entries[row * stride + column];

    public Span<double> Row(int row) => entries.AsSpan(row * stride, stride);

    public void Clear() => Array.Clear(entries);

    public double[] Solution(int side)
    {
        var solution = new double[Size];
        for (var row = 0; row < Size; row++)
        {
            solution[row] = this[row, Size + side];
        }

        return solution;
    }

    /// <summary>Brings each equation's largest coefficient to 1, so that its units do not choose the pivots.</summary>
    public void Equilibrate()
    {
        for (var i = 0; i < Size; i++)
        {
            var row = Row(i);
            var largest = 0.0;
            foreach (var entry in row[..Size])
            {
                largest = Math.Abs(entry) > largest ? Math.Abs(entry) : largest;
            }

            var factor = largest > 1e-300 ? 1 / largest : 1;
            foreach (ref var entry in row)
            {
                entry *= factor;
            }
        }
    }

    /// <summary>Most of the time of following cycles is spent here, on systems too small to pay for checks of bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve()
    {
        nuint size = (nuint)Size, width = (nuint)stride, lanes = (nuint)Vector<double>.Count;
        ref var first = ref MemoryMarshal.GetArrayDataReference(entries);
        for (nuint k = 0; k < size; k++)
        {
            ref var pivotRow = ref Unsafe.Add(ref first, k * width);
            ref var chosen = ref pivotRow;
            var largest = Math.Abs(Unsafe.Add(ref pivotRow, k));
            for (var i = k + 1; i < size; i++)
            {
                // Exchanging rows only for a clear gain keeps this branch predictable.
                if (Math.Abs(Unsafe.Add(ref first, i * width + k)) is var candidate && candidate > 2 * largest)
                {
                    largest = candidate;
                    chosen = ref Unsafe.Add(ref first, i * width);
                }
            }

            var (from, inverse) = (k / lanes * lanes, 1 / (largest == 0 ? TinyPivot : Unsafe.Add(ref chosen, k)));
            for (var j = from; j < width; j += lanes)
            {
                var scaled = Vector.LoadUnsafe(ref chosen, j) * inverse;
                Vector.LoadUnsafe(ref pivotRow, j).StoreUnsafe(ref chosen, j);
                scaled.StoreUnsafe(ref pivotRow, j);
            }

            for (var i = k + 1; i < size; i++)
            {
                ref var row = ref Unsafe.Add(ref first, i * width);
                var factor = new Vector<double>(Unsafe.Add(ref row, k));
                for (var j = from; j < width; j += lanes)
                {
                    (Vector.LoadUnsafe(ref row, j) - factor * Vector.LoadUnsafe(ref pivotRow, j)).StoreUnsafe(ref row, j);
                }
            }
        }

        // The first vector of right-hand sides may hold the last coefficients too, so it is overwritten last.
        for (var i = size; i-- > 0;)
        {
            ref var row = ref Unsafe.Add(ref first, i * width);
            for (var j = width; j > size;)
            {
                var sum = Vector.LoadUnsafe(ref row, j -= lanes);
                for (var k = size - 1; k > i; k--)
                {
                    sum -= Vector.LoadUnsafe(ref first, k * width + j) * Unsafe.Add(ref row, k);
                }

                sum.StoreUnsafe(ref row, j);
            }
        }
    }

    /// <summary>The vector that a nearly singular matrix, given by rows, nearly annuls. Its largest part is ±1.</summary>
    public static double[] NullVector(double[] matrix, int size, bool transposed = false)
    {
        var vector = new double[size];
        for (var i = 0; i < size; i++)
        {
            vector[i] = Math.Cos(1 + 2.4 * i);
        }

        var system = new LinearSystem(size, 1);
        for (var round = 0; round < 2; round++)
        {
            // The second round starts from the other null vector, which a defective matrix needs.
            for (var i = 0; i < size; i++)
            {
                for (var j = 0; j < size; j++)
                {
                    system[i, j] = transposed == (round == 1) ? matrix[j * size + i] : matrix[i * size + j];
                }

                system[i, size] = vector[i];
            }

            system.Solve();
            vector = system.Solution(0);
            vector = vector.Times(1 / vector.Largest());
        }

        return vector;
    }
}
