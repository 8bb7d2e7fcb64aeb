using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Storage;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>Columns that hold one equilibrium for each row of a batch.</summary>
internal sealed class EquilibriumColumns(int size, int count)
{
    public double[][] State { get; } = LoopVariables.Each(size, _ => BatchMemory.Column(count));

    /// <summary>A bit for each state that is not at 0.</summary>
    public double[] Present { get; } = BatchMemory.Column(count);

    public double[] LeadingReal { get; } = BatchMemory.Column(count);

    public double[] LeadingImaginary { get; } = BatchMemory.Column(count);

    /// <summary>-1 if stable, 1 if unstable, 0 if neutral.</summary>
    public double[] Sign { get; } = BatchMemory.Column(count);

    public double[] UnstableCount { get; } = BatchMemory.Column(count);

    /// <summary>An odd number of unstable directions marks the border between two basins.</summary>
    public bool IsBorderSaddle(int row) => ((int)UnstableCount[row] & 1) == 1;

    public void CopyRow(int row, EquilibriumColumns source)
    {
        for (var i = 0; i < State.Length; i++)
        {
            State[i][row] = source.State[i][row];
        }

        (Present[row], Sign[row], UnstableCount[row]) = (source.Present[row], source.Sign[row], source.UnstableCount[row]);
        (LeadingReal[row], LeadingImaginary[row]) = (source.LeadingReal[row], source.LeadingImaginary[row]);
    }
}

/// <summary>The distinct uninvadable equilibria found at each point of a batch.</summary>
/// <param name="isSpecies">For each state.</param>
/// <param name="initial">The points' initial states, which give the scale of a state that can change sign.</param>
/// <param name="count">The number of points.</param>
internal sealed class EquilibriumSet(bool[] isSpecies, Feed[] initial, int count)
{
    private const double SameWithin = 1e-6;

    /// <summary>A species below this share of the largest state is known only as well as one of that size.</summary>
    private const double RareShare = 1e-7;

    /// <summary>Only a continuum of equilibria, or a large web of strong competitors, reaches this.</summary>
    private const int MostPerPoint = 128;

    /// <summary>Layer k holds the k-th equilibrium of the points that have that many.</summary>
    public List<EquilibriumColumns> Layers { get; } = [];

    public int[] Counts { get; } = BatchMemory.Integers(count);

    /// <summary>Takes in, without their eigenvalues, the equilibria of a set whose points are these rows.</summary>
    public void Merge(int[] rows, EquilibriumSet other)
    {
        for (var from = 0; from < rows.Length; from++)
        {
            for (var layer = 0; layer < other.Counts[from]; layer++)
            {
                Add(rows[from], other.Layers[layer].State, from);
            }
        }
    }

    /// <summary>Takes in the solutions of those rows whose verdict is that nothing invades them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddUninvadable(Rows rows, double[][] solution, double[] verdict)
    {
        if (Layers.Count == 0 && rows.Indices is null && Repeats.AllAre(verdict.AsSpan(0, rows.Count), NewtonVerdict.Uninvadable))
        {
            BeginWith(solution, rows.Count);
            return;
        }

        foreach (var row in rows)
        {
            if (verdict[row] == NewtonVerdict.Uninvadable)
            {
                Add(row, solution, row);
            }
        }
    }

    /// <summary>The usual case on a fine grid: the first attempt gives every row its first equilibrium.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BeginWith(double[][] state, int rows)
    {
        var first = new EquilibriumColumns(state.Length, Counts.Length);
        Layers.Add(first);
        Counts.AsSpan(0, rows).Fill(1);
        var present = first.Present.AsSpan(0, rows);
        for (var i = 0; i < state.Length; i++)
        {
            var values = state[i].AsSpan(0, rows);
            values.CopyTo(first.State[i]);
            double bit = 1L << i;
            for (var row = 0; row < values.Length; row++)
            {
                present[row] += values[row] != 0 ? bit : 0;
            }
        }
    }

    /// <summary>Gives a row the state that some columns hold at <paramref name="from"/>, unless it has it already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int row, double[][] state, int from)
    {
        for (var layer = 0; layer < Counts[row]; layer++)
        {
            if (layer + 1 == MostPerPoint || IsSame(row, Layers[layer].State, state, from))
            {
                return;
            }
        }

        if (Counts[row] == Layers.Count)
        {
            Layers.Add(new EquilibriumColumns(state.Length, Counts.Length));
        }

        var columns = Layers[Counts[row]++];
        long present = 0;
        for (var i = 0; i < state.Length; i++)
        {
            columns.State[i][row] = state[i][from];
            present |= state[i][from] != 0 ? 1L << i : 0;
        }

        columns.Present[row] = present;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSame(int row, double[][] a, double[][] b, int from)
    {
        double largest = 0;
        foreach (var state in a)
        {
            largest = Math.Max(largest, Math.Abs(state[row]));
        }

        for (var i = 0; i < a.Length; i++)
        {
            var start = Math.Abs(initial[i][row]);
            var floor = isSpecies[i] ? RareShare * largest : start == 0 ? 1 : start;
            if (Math.Abs(a[i][row] - b[i][from]) > SameWithin * (Math.Abs(a[i][row]) + floor))
            {
                return false;
            }
        }

        return true;
    }
}
