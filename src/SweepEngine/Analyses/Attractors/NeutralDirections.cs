using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// The directions in which no orbit attracts or repels: along its own flow, and across the sums that the model
/// conserves. Left in, they would hide the contraction of all the others. Vectors are in scaled coordinates.
/// </summary>
internal sealed class NeutralDirections
{
    private readonly List<Sym[]> basis = [];

    /// <param name="directions">One of length 0, such as the flow of a forced model, is passed over.</param>
    public NeutralDirections(IEnumerable<Sym[]> directions)
    {
        // Gram-Schmidt orthonormalisation.
        foreach (var direction in directions)
        {
            var rest = RemovedFrom(direction);
            var length = Sqrt(Dot(rest, rest));
            var isIndependent = length > Thresholds.Independence * Sqrt(Dot(direction, direction));
            var scale = Select(isIndependent, 1 / length, 0);
            basis.Add(Array.ConvertAll(rest, component => component * scale));
        }
    }

    public Sym[] RemovedFrom(Sym[] vector) => basis.Aggregate(vector, (rest, axis) =>
    {
        var along = Dot(axis, rest);
        return [.. rest.Zip(axis, (component, share) => component - along * share)];
    });
}
