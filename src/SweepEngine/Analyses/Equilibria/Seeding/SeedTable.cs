using SweepEngine.Kernels.Passes;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>
/// The starts for the points of each cell of a lattice. Row c is the first seed of cell c, and each seed names the next. Where
/// all corners have like equilibria, a seed is the plane through one branch; elsewhere it is one corner's equilibrium.
/// </summary>
internal sealed class SeedTable
{
    /// <summary>In place of the number of equilibria that a cell's points should have.</summary>
    public const double Unknown = -1;

    /// <summary>As a share of its rise across the cell, how far a branch may lie from its plane.</summary>
    public const double Bend = 0.1;

    /// <summary>And as a share of its value, for a branch that is nearly level.</summary>
    public const double Level = 2e-3;

    private readonly int size;
    private readonly int directions;
    private readonly List<double[]> rows;

    public SeedTable(Lattice lattice, List<FoundEquilibrium>[] found, Likeness likeness, int size)
    {
        (this.size, directions) = (size, lattice.Directions.Length);
        var (cells, strides) = (lattice.Cells, Array.ConvertAll(lattice.Directions, lattice.Stride));
        var offsets = new int[1 << directions];
        for (var corner = 1; corner < offsets.Length; corner++)
        {
            offsets[corner] = offsets[corner & (corner - 1)] + strides[int.TrailingZeroCount(corner)];
        }

        rows = [.. new double[cells][]];
        var corners = new List<FoundEquilibrium>[offsets.Length];
        for (var cell = 0; cell < cells; cell++)
        {
            var first = lattice.FirstCorner(cell);
            for (var corner = 0; corner < corners.Length; corner++)
            {
                corners[corner] = found[first + offsets[corner]];
            }

            var planes = Planes(corners, likeness);
            var seeds = planes ?? Separate(corners);
            (seeds[0][^3], seeds[0][^2]) = (planes?.Count ?? Unknown, planes is null ? CommonIndex(corners) : 1);
            rows[cell] = seeds[0];
            for (var seed = 1; seed < seeds.Count; seed++)
            {
                seeds[seed - 1][^1] = rows.Count;
                rows.Add(seeds[seed]);
            }
        }

        Columns = LoopVariables.Each(Width(size, directions), _ => new double[rows.Count]);
        for (var row = 0; row < rows.Count; row++)
        {
            for (var column = 0; column < Columns.Length; column++)
            {
                Columns[column][row] = rows[row][column];
            }
        }

        rows.Clear();
    }

    /// <summary>
    /// The state at the cell's middle; its rise in each direction; the number of equilibria expected; a sum of indices that is
    /// no sign of a missing one here; and the row of the next seed, or 0.
    /// </summary>
    public double[][] Columns { get; }

    public static int Width(int size, int directions) => size * (1 + directions) + 3;

    /// <summary>Where orbits can escape, the sum is not 1, but it is the same on both sides of any bifurcation.</summary>
    private static double CommonIndex(List<FoundEquilibrium>[] corners)
    {
        var sums = Array.ConvertAll(corners, corner => corner.Sum(one => one.Invaders != 0 ? 0 : one.IsSaddle ? -1 : 1));
        return Array.TrueForAll(sums, sum => sum == sums[0]) ? sums[0] : 1;
    }

    private static bool AreClose(FoundEquilibrium one, FoundEquilibrium other)
    {
        const double Share = 0.1;
        var areClose = one.IsSaddle == other.IsSaddle;
        for (var i = 0; areClose && i < one.State.Length; i++)
        {
            areClose = Math.Abs(one.State[i] - other.State[i]) <= Share * (Math.Abs(one.State[i]) + Math.Abs(other.State[i]));
        }

        return areClose;
    }

    /// <summary>Null unless every corner has the same branches, and each is nearly flat.</summary>
    private List<double[]>? Planes(List<FoundEquilibrium>[] corners, Likeness likeness)
    {
        var (planes, branch) = (new List<double[]>(corners[0].Count), new double[corners.Length][]);
        foreach (var equilibrium in corners[0])
        {
            for (var corner = 0; corner < corners.Length; corner++)
            {
                if (corners[corner].Count != corners[0].Count || likeness.Among(corners[corner], equilibrium) is not { } like)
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
                    seed[size * (1 + k) + i] += ((corner >> k & 1) == 0 ? -2 : 2) * branch[corner][i] / branch.Length;
                }
            }

            var (atFirstCorner, rise) = (seed[i], 0.0);
            for (var k = 0; k < directions; k++)
            {
                (atFirstCorner, rise) =
                (atFirstCorner - 0.5 * seed[size * (1 + k) + i], rise + Math.Abs(seed[size * (1 + k) + i]));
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
            if (!distinct.Exists(other =>
                AreClose(one, other) && !Array.Exists(corners, all => all.Contains(one) && all.Contains(other))))
            {
                distinct.Add(one);
            }
        }

        return [.. distinct.Select(one => one.State).DefaultIfEmpty(new double[size])
            .Select(state => (double[])[.. state, .. new double[Width(size, directions) - size]])];
    }
}
