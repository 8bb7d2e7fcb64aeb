using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// Searches a fine grid in full only at the nodes of a lattice. Where two neighbouring nodes have like equilibria, the
/// points between them are solved from those. Where they differ, as across any boundary or band of hysteresis, the
/// points get the full search as well as both nodes' equilibria as starts.
/// </summary>
internal sealed class SeededSearch(EquilibriumSearch full, SeedLattice lattice)
{
    /// <summary>As a share of their sum, how far two nodes' values may differ and still be on one smooth branch.</summary>
    private const double Alike = 0.2;

    /// <summary>In place of the number of equilibria that a cell's points should have.</summary>
    private const int Unknown = -1;

    public EquilibriumSet Run(PointBatch batch, IPassRunner runner)
    {
        var (nodes, cells, left, right, share) = lattice.Around(batch);
        var atNodes = full.Run(nodes, runner);
        var search = full.Begin(batch, runner);
        var (all, found, counts) = (search.Sheet.AllRows, search.Found.Counts, atNodes.Counts);

        // A right node belongs to one cell, so it can stand for it.
        var expected = new int[nodes.Count];
        foreach (var row in cells)
        {
            expected[right[row]] = AreAlike(atNodes, left[row], right[row]) ? counts[left[row]] : Unknown;
        }

        var seeded = expected.Contains(Unknown) ? all.Where(row => expected[right[row]] != Unknown) : all;
        for (var layer = 0; layer < atNodes.Layers.Count; layer++)
        {
            var rows = layer == 0 ? seeded : seeded.Where(row => counts[left[row]] > layer);
            search.TryBetween(atNodes.Layers[layer].State, left, right, share, rows);
        }

        var doubtful = Unexpected(found, expected, right);
        if (doubtful.Count > 0)
        {
            var picked = doubtful.ToArray();
            search.Found.Merge(picked, full.Run(batch.Pick(picked), runner));
            for (var layer = 0; layer < atNodes.Layers.Count; layer++)
            {
                foreach (var side in (int[][])[left, right])
                {
                    var rows = doubtful.Where(row => counts[side[row]] > layer);
                    search.TryBetween(atNodes.Layers[layer].State, side, side, share, rows);
                }
            }
        }

        search.Classify();
        return search.Found;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Rows Unexpected(int[] found, int[] expected, int[] right)
    {
        var (rows, count) = (BatchMemory.Integers(found.Length), 0);
        for (var row = 0; row < found.Length; row++)
        {
            if (found[row] != expected[right[row]])
            {
                rows[count++] = row;
            }
        }

        return Rows.Of(rows, count);
    }

    private static bool AreAlike(EquilibriumSet set, int a, int b)
    {
        var alike = set.Counts[a] > 0 && set.Counts[a] == set.Counts[b];
        for (var layer = 0; alike && layer < set.Counts[a]; layer++)
        {
            alike = set.Layers[layer].IsBorderSaddle(a) == set.Layers[layer].IsBorderSaddle(b);
            foreach (var state in set.Layers[layer].State)
            {
                alike &= Math.Abs(state[a] - state[b]) <= Alike * (Math.Abs(state[a]) + Math.Abs(state[b]));
            }
        }

        return alike;
    }
}
