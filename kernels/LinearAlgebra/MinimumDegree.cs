using System.Numerics;
using System.Runtime.CompilerServices;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>
/// An order of elimination that keeps a sparse matrix's factors sparse: always the unknown with the fewest neighbours
/// left. Its neighbours then become each other's. A link in either direction counts as one in both.
/// </summary>
internal sealed class MinimumDegree
{
    private const int WordBits = 64;

    private MinimumDegree(int size)
    {
        Order = new int[size];
        Neighbours = new int[size][];
    }

    /// <summary>The unknown that is eliminated at each step.</summary>
    public int[] Order { get; }

    /// <summary>For each step, the unknowns in its row of U, which are those in its column of L too.</summary>
    public int[][] Neighbours { get; }

    /// <summary>The multiply-adds of a factorisation.</summary>
    public long Work { get; private set; }

    /// <summary>Null as soon as the work proves to be more than the given most.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static MinimumDegree? Of(int size, List<JacobianEntry> entries, long mostWork)
    {
        // Each unknown's set of neighbours, itself included.
        var sets = new ulong[size][];
        for (var i = 0; i < size; i++)
        {
            sets[i] = new ulong[size / WordBits + 1];
            sets[i][i / WordBits] = 1UL << i;
        }

        foreach (var (row, column, _) in entries)
        {
            sets[row][column / WordBits] |= 1UL << column;
            sets[column][row / WordBits] |= 1UL << row;
        }

        var degrees = Array.ConvertAll(sets, set => set.Sum(BitOperations.PopCount));
        var result = new MinimumDegree(size);
        for (var step = 0; step < size; step++)
        {
            var chosen = Array.IndexOf(degrees, degrees.Min());
            var clique = sets[chosen];
            clique[chosen / WordBits] ^= 1UL << chosen;
            degrees[chosen] = int.MaxValue;
            var neighbours = Members(clique);
            result.Order[step] = chosen;
            result.Neighbours[step] = neighbours;
            result.Work += (long)neighbours.Length * neighbours.Length;
            if (result.Work > mostWork)
            {
                return null;
            }

            foreach (var neighbour in neighbours)
            {
                var set = sets[neighbour];
                set[chosen / WordBits] ^= 1UL << chosen;
                var degree = 0;
                for (var word = 0; word < set.Length; word++)
                {
                    set[word] |= clique[word];
                    degree += BitOperations.PopCount(set[word]);
                }

                degrees[neighbour] = degree;
            }
        }

        return result;
    }

    private static int[] Members(ulong[] set)
    {
        List<int> members = [];
        for (var word = 0; word < set.Length; word++)
        {
            for (var bits = set[word]; bits != 0; bits &= bits - 1)
            {
                members.Add(WordBits * word + BitOperations.TrailingZeroCount(bits));
            }
        }

        return [.. members];
    }
}
