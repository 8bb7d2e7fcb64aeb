using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// The periodic orbits of one face, on any mesh, with the memory for solving them. The unknowns are the orbit, the
/// logarithm of its period unless a forcing sets that, and the shares.
/// </summary>
internal sealed class CycleEquations
{
    private readonly Collocation collocation;
    private readonly RingSystem ring;
    private readonly double[] stretch;
    private double[] stageMoves = [];
    private double[] links = [];

    /// <param name="face">The face.</param>
    /// <param name="seasons">If it is forced, how many of the forcing's periods make one of the orbit's.</param>
    public CycleEquations(Face face, int seasons)
    {
        (Field, Seasons, stretch) = (new LogField(face), seasons, new double[face.Slice.Ranges.Length]);
        collocation = new Collocation(Field);
        ring = new RingSystem(face.Size, collocation.Parameters);
    }

    public LogField Field { get; }

    public Slice Slice => Field.Face.Slice;

    public int Seasons { get; }

    /// <summary>Goes to the place of some unknowns, for about one pass over their orbit, and gives the period.</summary>
    public double Visit(Mesh mesh, double[] unknowns, double passes = 1)
    {
        Slice.Effort.Spend(passes * mesh.Count * collocation.Cost);
        Slice.MoveTo(unknowns);
        return Slice.IsForced ? Seasons * Slice.Season(unknowns) : Math.Exp(unknowns[mesh.End]);
    }

    /// <summary>
    /// As <see cref="Paths.Curve.Solve"/>. Without forcing, no move slides the orbit along itself, as the weights measure.
    /// </summary>
    public double[][]? Solve(Mesh mesh, double[] guess, double[][] rows, int directions, double[] weights)
    {
        FindStretch(guess);
        var (period, n, columns) = (Visit(mesh, guess), Field.Size, collocation.Columns);
        var block = Scheme.Stages * n * columns;
        if (stageMoves.Length < mesh.Count * block)
        {
            (stageMoves, links) = (new double[2 * mesh.Count * block], new double[2 * mesh.Count * n * columns]);
        }

        for (var j = 0; j < mesh.Count; j++)
        {
            var moves = stageMoves.AsSpan(j * block, block);
            if (!collocation.Linearise(mesh.Nodes(guess, j), period * mesh.Phase(j), period * mesh.Length(j), stretch, moves))
            {
                return null;
            }

            Link(mesh.Nodes(guess, j), mesh.Start(guess, j + 1), moves, links.AsSpan(j * n * columns, n * columns));
        }

        var solutions = ring.Solve(mesh, links, Slice.IsForced ? rows : [PhaseRow(mesh, guess, weights), .. rows], directions);
        for (var side = 0; side < solutions.Length; side++)
        {
            FillStages(mesh, solutions[side], side == 0 ? 1 : 0);
        }

        return solutions;
    }

    /// <summary>Each interval's error, against the sizes of the coordinates.</summary>
    public double[] Errors(Mesh mesh, double[] unknowns, double[] sizes)
    {
        var (period, errors) = (Visit(mesh, unknowns, 0.2), new double[mesh.Count]);
        for (var end = 0; end < 2 * mesh.Count; end++)
        {
            // Just inside the interval, since the forcing may jump at its edge.
            var (j, isLast) = (end / 2, end % 2 == 1);
            if (end == 0 || isLast || Slice.IsForced)
            {
                Field.Evaluate(mesh.Start(unknowns, isLast ? j + 1 : j), period * mesh.Phase(j, isLast ? 1 - 1e-9 : 1e-9));
            }

            var slope = isLast ? Scheme.Gauss.SlopeAtEnd : Scheme.Gauss.SlopeAtStart;
            errors[j] = Math.Max(errors[j], collocation.Error(mesh.Nodes(unknowns, j), period * mesh.Length(j), slope, sizes));
        }

        return errors;
    }

    private static double[] PhaseRow(Mesh mesh, double[] orbit, double[] weights)
    {
        var row = new double[orbit.Length];
        for (var j = 0; j < mesh.Count; j++)
        {
            var slope = mesh.Start(row, j);
            Scheme.Combine(Scheme.Gauss.SlopeAtStart, mesh.Nodes(orbit, j), slope);
            for (var i = 0; i < slope.Length; i++)
            {
                slope[i] *= weights[j * mesh.Width + i] * weights[j * mesh.Width + i] / mesh.Length(j);
            }
        }

        return row;
    }

    private void FindStretch(double[] unknowns)
    {
        for (var k = 0; Slice.IsForced && k < stretch.Length; k++)
        {
            var shares = unknowns[^stretch.Length..];
            var step = shares[k] < 0.5 ? 1e-7 : -1e-7;
            stretch[k] = Math.Log(Slice.Season(shares.Plus(Vectors.Unit(shares.Length, k), step)) / Slice.Season(shares)) / step;
        }
    }

    /// <summary>The terms of the next start's move, which must bring it to this interval's end.</summary>
    private void Link(ReadOnlySpan<double> nodes, ReadOnlySpan<double> next, ReadOnlySpan<double> moves, Span<double> link)
    {
        var (columns, atEnd) = (collocation.Columns, Scheme.Gauss.AtEnd);
        Span<double> end = stackalloc double[next.Length];
        Scheme.Combine(atEnd, nodes, end);
        Scheme.Combine(atEnd.AsSpan(1), moves, link);
        for (var i = 0; i < end.Length; i++)
        {
            link[i * columns + i] += atEnd[0];
            link[i * columns + columns - 1] += end[i] - next[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillStages(Mesh mesh, double[] solution, double constant)
    {
        var (n, rows) = (Field.Size, Scheme.Stages * Field.Size);
        double[] terms = [.. new double[n], .. solution.AsSpan(mesh.End), constant];
        for (var j = 0; j < mesh.Count; j++)
        {
            mesh.Start(solution, j).CopyTo(terms);
            for (var at = 0; at < rows; at++)
            {
                var move = stageMoves.AsSpan((j * rows + at) * terms.Length, terms.Length);
                var sum = 0.0;
                for (var term = 0; term < move.Length; term++)
                {
                    sum += move[term] * terms[term];
                }

                solution[j * mesh.Width + n + at] = sum;
            }
        }
    }
}
