using SweepEngine.Kernels.Passes;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>Chooses, of a point's uninvadable equilibria, the one that governs its community.</summary>
internal static class GoverningEquilibrium
{
    /// <summary>Its layer in the set, or -1 if there is none with eigenvalues.</summary>
    public static int Choose(EquilibriumSet found, int row, bool[] isSpecies, Feed[] initial)
    {
        var best = -1;
        (bool, int, double, double) bestRank = default;
        for (var layer = 0; layer < found.Counts[row]; layer++)
        {
            var columns = found.Layers[layer];
            var (absent, distance) = (0, 0.0);
            for (var i = 0; i < isSpecies.Length; i++)
            {
                var gap = columns.State[i][row] - initial[i][row];
                absent += isSpecies[i] && columns.State[i][row] == 0 ? 1 : 0;
                distance += gap * gap;
            }

            var rank = (columns.IsBorderSaddle(row), absent, columns.Sign[row], distance);
            if (double.IsFinite(columns.LeadingReal[row]) && (best < 0 || rank.CompareTo(bestRank) < 0))
            {
                (best, bestRank) = (layer, rank);
            }
        }

        return best;
    }
}
