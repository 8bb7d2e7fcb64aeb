using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// Linear equations that tie each interval's start to the next one's, round a ring, with a full row for each parameter.
/// Starts are eliminated in turn by rotations. Multiplying the intervals' matrices instead, as shooting does, would lose
/// every digit on a strongly unstable cycle.
/// </summary>
internal sealed class RingSystem
{
    private readonly int size;
    private readonly int parameters;
    private readonly int width;

    /// <summary>
    /// Rows: those carried so far, those of the new interval, and the full ones. Columns: the start being eliminated,
    /// the next, the first, the parameters, and as many right-hand sides as there are parameters and one more.
    /// </summary>
    private readonly double[] work;
    private double[] eliminated = [];

    public RingSystem(int size, int parameters)
    {
        (this.size, this.parameters, width) = (size, parameters, 3 * size + 2 * parameters + 1);
        work = new double[(2 * size + parameters) * width];
    }

    /// <summary>
    /// Gives the starts and parameters: for the constant terms, and then for a 1 on the right of each of the last rows.
    /// </summary>
    /// <param name="mesh">The layout of the rows and results, whose stages are ignored.</param>
    /// <param name="links">
    /// For each interval, the terms of the next start's move, as <see cref="Collocation"/> orders them.
    /// </param>
    /// <param name="rows">The full rows.</param>
    /// <param name="directions">How many of the last rows get a solution.</param>
    public double[][] Solve(Mesh mesh, double[] links, double[][] rows, int directions)
    {
        var (n, count, known) = (size, mesh.Count, 3 * size + parameters);
        eliminated = eliminated.Length < count * n * width ? new double[2 * count * n * width] : eliminated;
        Array.Clear(work);
        Load(0, links, 0, own: 2 * n, next: 0);
        for (var p = 0; p < parameters; p++)
        {
            mesh.Start(rows[p], 0).CopyTo(Row(2 * n + p)[(2 * n)..]);
            rows[p].AsSpan(mesh.End).CopyTo(Row(2 * n + p)[(3 * n)..]);
            Row(2 * n + p)[known + 1 + p] = 1;
        }

        for (var j = 1; j < count; j++)
        {
            Load(n, links, j, own: 0, next: j == count - 1 ? 2 * n : n);
            for (var at = 0; at < parameters * n; at++)
            {
                Row(2 * n + at / n)[at % n] += rows[at / n][j * mesh.Width + at % n];
            }

            Eliminate();
            work.AsSpan(0, n * width).CopyTo(eliminated.AsSpan(j * n * width));
            work.AsSpan(n * width, n * width).CopyTo(work);
            for (var i = 0; i < 2 * n + parameters; i++)
            {
                Row(i).Slice(n, n).CopyTo(Row(i));
                Row(i).Slice(n, n).Clear();
            }
        }

        var last = new LinearSystem(n + parameters, parameters + 1);
        for (var i = 0; i < n + parameters; i++)
        {
            Row(i < n ? i : n + i)[(2 * n)..].CopyTo(last.Row(i));
        }

        last.Equilibrate();
        last.Solve();
        int[] sides = [0, .. Enumerable.Range(parameters + 1 - directions, directions)];
        return Array.ConvertAll(sides, side => SubstituteBack(mesh, last.Solution(side), known + side));
    }

    private Span<double> Row(int row) => work.AsSpan(row * width, width);

    private void Load(int firstRow, double[] links, int interval, int own, int next)
    {
        var columns = size + parameters + 1;
        for (var i = 0; i < size; i++)
        {
            var row = Row(firstRow + i);
            var link = links.AsSpan((interval * size + i) * columns, columns);
            row.Clear();
            link[..size].CopyTo(row[own..]);
            link[size..^1].CopyTo(row[(3 * size)..]);
            (row[next + i], row[3 * size + parameters]) = (-1, -link[^1]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate()
    {
        for (var k = 0; k < size; k++)
        {
            var pivot = Row(k)[k..];
            for (var i = k + 1; i < 2 * size + parameters; i++)
            {
                var row = Row(i)[k..];
                if (row[0] == 0)
                {
                    continue;
                }

                var length = i < 2 * size ? Math.Sqrt(pivot[0] * pivot[0] + row[0] * row[0]) : pivot[0];
                double cosine = pivot[0] / length, sine = row[0] / length, back = i < 2 * size ? sine : 0;
                for (var j = 0; j < pivot.Length; j++)
                {
                    (pivot[j], row[j]) = (cosine * pivot[j] + back * row[j], cosine * row[j] - sine * pivot[j]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] SubstituteBack(Mesh mesh, double[] firstAndParameters, int side)
    {
        var solution = new double[mesh.End + parameters];
        firstAndParameters.AsSpan(0, size).CopyTo(solution);
        firstAndParameters.AsSpan(size).CopyTo(solution.AsSpan(mesh.End));
        double[] known = [.. new double[2 * size], .. firstAndParameters];
        for (var j = mesh.Count - 1; j > 0; j--)
        {
            for (var i = size - 1; i >= 0; i--)
            {
                var row = eliminated.AsSpan((j * size + i) * width, width);
                var sum = row[side];
                for (var column = i + 1; column < known.Length; column++)
                {
                    sum -= row[column] * known[column];
                }

                known[i] = solution[j * mesh.Width + i] = sum / row[i];
            }

            known.AsSpan(0, size).CopyTo(known.AsSpan(size));
        }

        return solution;
    }
}
