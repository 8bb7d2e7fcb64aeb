using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Kernels.LinearAlgebra;

/// <summary>A Jacobian has too many entries, or its factors would take too much work.</summary>
internal sealed class DenseJacobianException() : Exception(Limits)
{
    public static string Limits =>
        $"With more than {ShiftedJacobian.MostDenseStates} states, the stiff method needs a sparse Jacobian, of at "
        + $"most {ShiftedJacobian.MostEntries:N0} entries and {ShiftedJacobian.MostWork:N0} multiplications to factor. "
        + "In this model too many rates depend on too many states, as they do through a total.";
}

/// <summary>Factors the matrix of an implicit step, a multiple of I less the Jacobian, in the cheapest way.</summary>
internal static class ShiftedJacobian
{
    /// <summary>Up to this size any Jacobian will do. Beyond it, no dense matrix is ever formed.</summary>
    public const int MostDenseStates = 256;

    /// <summary>Each is a formula, and so many take seconds to prepare. 500 dense competitors have them.</summary>
    public const int MostEntries = 250_000;

    /// <summary>A step then takes a fifth of a second. A lattice of 64 by 64 needs a twentieth of it.</summary>
    public const long MostWork = 100_000_000;

    /// <summary>Giving up the choice of pivots must divide the work by this.</summary>
    private const int LeastGain = 4;

    /// <summary>The solution as a function of the right side. It is NaN where a fixed pivot proves bad.</summary>
    /// <param name="shift">The multiple of I. A large enough one makes every pivot good.</param>
    /// <param name="jacobian">Its entries that are not always 0.</param>
    /// <param name="rowWeights">For each state; see <see cref="Lu"/>.</param>
    /// <exception cref="DenseJacobianException">It is beyond the limits.</exception>
    public static Func<Sym[], Sym[]> Factor(Sym shift, List<JacobianEntry> jacobian, Sym[] rowWeights)
    {
        var size = rowWeights.Length;
        var diagonal = Each(size, _ => shift);
        List<JacobianEntry> entries = [];
        foreach (var entry in jacobian)
        {
            if (entry.Row == entry.Column)
            {
                diagonal[entry.Row] = shift - entry.Value;
            }
            else
            {
                entries.Add(entry with { Value = -entry.Value });
            }
        }

        entries.AddRange(Each(size, i => new JacobianEntry(i, i, diagonal[i])));
        if (size > MostDenseStates)
        {
            var order = MinimumDegree.Of(size, entries, MostWork) ?? throw new DenseJacobianException();
            return SparseLu.Of(entries, order);
        }

        var matrix = Each(size, _ => Each(size, _ => Sym.Zero));
        entries.ForEach(entry => matrix[entry.Row][entry.Column] = entry.Value);
        var denseWork = size * size * size / 3;
        return !Lu.IsUnrolled(matrix) && MinimumDegree.Of(size, entries, denseWork / LeastGain) is { } sparseOrder
            ? SparseLu.Of(entries, sparseOrder)
            : new Lu(matrix, rowWeights).Solve;
    }
}
