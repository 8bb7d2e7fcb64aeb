using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>
/// Absent species that feed each other, such as two patches of one prey, invade or die out together. Their block of the
/// Jacobian is a Metzler matrix, with nothing negative off its diagonal. These are two tests of whether it is unstable.
/// </summary>
internal static class GroupInvasion
{
    /// <summary>The noise in a diagonal entry, as a share of it. It allows for thousands of roundings.</summary>
    private const double RelativeNoise = 1e-12;

    /// <summary>Keeps the elimination from dividing by 0, and is too small to count beside any other pivot.</summary>
    private const double SmallestPivot = 1e-200;

    /// <summary>The block is stable exactly if Gaussian elimination meets only negative pivots.</summary>
    public static Cond ByPivots(FaceEquations face, Sym[][] slopes)
    {
        var block = Block(face, slopes);
        var roundings = Each(block.Length, k => RelativeNoise * Abs(block[k][k]));
        var grows = Cond.False;
        for (var k = 0; k < block.Length; k++)
        {
            grows |= block[k][k] > roundings[k];
            for (var i = k + 1; i < block.Length; i++)
            {
                var factor = block[i][k] / Min(block[k][k], -roundings[k] - SmallestPivot);
                for (var j = k + 1; j < block.Length; j++)
                {
                    block[i][j] -= factor * block[k][j];
                }
            }
        }

        return grows;
    }

    /// <summary>
    /// The block is stable exactly if a steady inflow to every member would hold none below 0. That is one linear
    /// system, whose code does not grow as the cube of a large group.
    /// </summary>
    public static Cond ByInflow(FaceEquations face, Sym[][] slopes)
    {
        var block = Block(face, slopes);
        for (var k = 0; k < block.Length; k++)
        {
            block[k][k] -= RelativeNoise * Abs(block[k][k]) + SmallestPivot;
        }

        var levels = new Lu(block).Solve(Each<Sym>(block.Length, _ => -1));
        return Cond.Any(levels.Select(level => level < 0));
    }

    /// <summary>Members that cannot enter are cut off from the others, and decay.</summary>
    private static Sym[][] Block(FaceEquations face, Sym[][] slopes)
    {
        int[] members = [.. Enumerable.Range(0, slopes.Length).Where(face.IsInGroup)];
        var mayEnter = Each(slopes.Length, face.MayEnter);
        Sym Entry(int i, int j) => Select(mayEnter[i] & mayEnter[j], slopes[i][j], i == j ? -1 : 0);
        return Array.ConvertAll(members, i => Array.ConvertAll(members, j => Entry(i, j)));
    }
}
