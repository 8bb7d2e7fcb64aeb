using SweepEngine.Kernels.Passes;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>
/// The starts for the points of each cell of a lattice. Row c is the first seed of cell c, and each seed names the
/// next. Where all corners have like equilibria, a seed is the plane through one branch; elsewhere it is one corner's
/// equilibrium.
/// </summary>
internal sealed class SeedTable
{
    /// <summary>In place of the number of equilibria that a cell's points should have.</summary>
    public const double Unknown = -1;

    /// <summary>As a share of its rise across the cell, how far a branch may lie from its plane.</summary>
    public const double Bend = 0.1;

    /// <summary>And as a share of its value, for a branch that is nearly level.</summary>
    public const double Level = 2e-3;

    /// <summary>Corners' equilibria within this share of their sum lead to the same root, and make one seed.</summary>
    private const double SameSeed = 0.1;

    /// <summary>The columns after the state and its rises: see <see cref="Columns"/>.</summary>
    public static readonly Index ExpectedCount = ^3, UsualIndexSum = ^2, NextSeed = ^1;

    private readonly int size;
    private readonly int directions;

    public SeedTable(Lattice lattice, List<FoundEquilibrium>[] found, BranchMatcher matcher, int size)
    {
        this.size = size;
        directions = lattice.Directions.Length;
        var rows = Rows(lattice, found, matcher);
        Columns = LoopVariables.Each(Width(size, directions), _ => new double[rows.Count]);
        for (var row = 0; row < rows.Count; row++)
        {
            for (var column = 0; column < Columns.Length; column++)
            {
                Columns[column][row] = rows[row][column];
            }
        }
    }

    /// <summary>
    /// The state at the cell's middle; its rise in each direction; the number of equilibria expected; a sum of indices
    /// that is no sign of a missing one here; and the row of the next seed, or 0.
    /// </summary>
    public double[][] Columns { get; }

    public static int Width(int size, int directions) => size * (1 + directions) + 3;

    /// <summary>For each corner of a cell, how much higher its node's number is than the first's.</summary>
    private static int[] CornerOffsets(Lattice lattice)
    {
        // A corner's number has a bit for each direction, and each corner is one stride from that without its lowest
        // bit.
        var strides = Array.ConvertAll(lattice.Directions, lattice.Stride);
        var offsets = new int[1 << strides.Length];
        for (var corner = 1; corner < offsets.Length; corner++)
        {
            offsets[corner] = offsets[corner & (corner - 1)] + strides[int.TrailingZeroCount(corner)];
        }

        return offsets;
    }

    /// <summary>
    /// Where orbits can escape, the sum is not 1, but it is the same on both sides of any bifurcation.
    /// </summary>
    private static double CommonIndex(List<FoundEquilibrium>[] corners)
    {
        static int IndexOf(FoundEquilibrium one) => one.Invaders != 0 ? 0 : one.IsSaddle ? -1 : 1;
        var sums = Array.ConvertAll(corners, corner => corner.Sum(IndexOf));
        return Array.TrueForAll(sums, sum => sum == sums[0]) ? sums[0] : 1;
    }

    private static bool AreClose(FoundEquilibrium one, FoundEquilibrium other)
    {
        var areClose = one.IsSaddle == other.IsSaddle;
        for (var i = 0; areClose && i < one.State.Length; i++)
        {
            var x = one.State[i];
            var y = other.State[i];
            areClose = Math.Abs(x - y) <= SameSeed * (Math.Abs(x) + Math.Abs(y));
        }

        return areClose;
    }

    private List<double[]> Rows(Lattice lattice, List<FoundEquilibrium>[] found, BranchMatcher matcher)
    {
        var cells = lattice.Cells;
        var offsets = CornerOffsets(lattice);
        var corners = new List<FoundEquilibrium>[offsets.Length];
        List<double[]> rows = [.. new double[cells][]];
        for (var cell = 0; cell < cells; cell++)
        {
            var first = lattice.FirstCorner(cell);
            for (var corner = 0; corner < corners.Length; corner++)
            {
                corners[corner] = found[first + offsets[corner]];
            }

            var planes = Planes(corners, matcher);
            var seeds = planes ?? Separate(corners);
            seeds[0][ExpectedCount] = planes?.Count ?? Unknown;
            seeds[0][UsualIndexSum] = planes is null ? CommonIndex(corners) : 1;
            rows[cell] = seeds[0];
            for (var seed = 1; seed < seeds.Count; seed++)
            {
                seeds[seed - 1][NextSeed] = rows.Count;
                rows.Add(seeds[seed]);
            }
        }

        return rows;
    }

    /// <summary>Null unless every corner has the same branches, and each is nearly flat.</summary>
    private List<double[]>? Planes(List<FoundEquilibrium>[] corners, BranchMatcher matcher)
    {
        var planes = new List<double[]>(corners[0].Count);
        var branch = new double[corners.Length][];
        foreach (var equilibrium in corners[0])
        {
            for (var corner = 0; corner < corners.Length; corner++)
            {
                if (corners[corner].Count != corners[0].Count
                    || matcher.Among(corners[corner], equilibrium) is not { } like)
                {
                    return null;
                }

                branch[corner] = like.State;
            }

            if (Plane(branch) is not { } plane)
            {
                return null;
            }

            planes.Add(plane);
        }

        return planes.Count > 0 ? planes : null;
    }

    /// <summary>
    /// The least-squares plane through a branch's state at each corner, or null if it bends too much.
    /// </summary>
    private double[]? Plane(double[][] branch)
    {
        var seed = new double[Width(size, directions)];
        for (var i = 0; i < size; i++)
        {
            for (var corner = 0; corner < branch.Length; corner++)
            {
                seed[i] += branch[corner][i] / branch.Length;
                for (var k = 0; k < directions; k++)
                {
                    var weight = (corner >> k & 1) == 0 ? -2 : 2;
                    seed[size * (1 + k) + i] += weight * branch[corner][i] / branch.Length;
                }
            }

            var atFirstCorner = seed[i];
            var rise = 0.0;
            for (var k = 0; k < directions; k++)
            {
                atFirstCorner -= 0.5 * seed[size * (1 + k) + i];
                rise += Math.Abs(seed[size * (1 + k) + i]);
            }

            if (Math.Abs(atFirstCorner - branch[0][i]) > Bend * rise + Level * Math.Abs(seed[i]))
            {
                return null;
            }
        }

        return seed;
    }

    /// <summary>The corners' equilibria, but for those that are all but the same as another.</summary>
    private List<double[]> Separate(List<FoundEquilibrium>[] corners)
    {
        List<FoundEquilibrium> distinct = [];
        foreach (var one in corners.SelectMany(corner => corner).Where(one => !one.IsSingular))
        {
            // Two equilibria of one corner are distinct however close they are, as near a fold.
            bool SharesCorner(FoundEquilibrium other) =>
                Array.Exists(corners, corner => corner.Contains(one) && corner.Contains(other));
            if (!distinct.Exists(other => AreClose(one, other) && !SharesCorner(other)))
            {
                distinct.Add(one);
            }
        }

        // Every cell needs a first seed, even one without equilibria.
        var states = distinct.Select(one => one.State).DefaultIfEmpty(new double[size]);
        double[] AsSeed(double[] state) => [.. state, .. new double[Width(size, directions) - size]];
        return [.. states.Select(AsSeed)];
    }
}
