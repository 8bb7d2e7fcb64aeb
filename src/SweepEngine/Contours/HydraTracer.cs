using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Contours;

/// <summary>The outline of the zone in which an equilibrium's hydra flag is true, against false and null.</summary>
/// <param name="prober">The model.</param>
/// <param name="column">The flag.</param>
/// <param name="family">What its curves are called.</param>
/// <param name="outcomes">Tells whether a bifurcation lies between two places.</param>
/// <param name="boundaries">Where the bifurcations lie.</param>
internal sealed class HydraTracer(
    Prober prober, int column, ContourFamily family, PointClassifier outcomes, ILookup<Edge, EdgePoint> boundaries)
    : ContourTracer
{
    public override IEnumerable<int> Columns => [column];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Classify(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        for (var i = 0; i < values.Length; i++)
        {
            zones[i] = Side(columns[column][start + i]);
            values[i] = zones[i];
        }
    }

    public override List<Vertex> Trace(IReadOnlyList<CrossedEdge> crossings) => prober.Map(crossings, Bisect);

    private static int Side(double flag) => flag == 1 ? 1 : -1;

    private IEnumerable<Vertex> Bisect(CrossedEdge[] crossings, IPassRunner runner)
    {
        Bracket Around(CrossedEdge at) => new(0, at.AtStart, 1, at.AtEnd, prober.Grid.Resolution(at.Edge));
        EdgePoint At(int i, double fraction) => new(crossings[i].Edge, fraction);

        var brackets = Array.ConvertAll(crossings, Around);
        double[] Sides(int[] open)
        {
            var flags = prober.Results(Array.ConvertAll(open, i => At(i, brackets[i].Trial)), runner)[column];
            return Array.ConvertAll(flags, flag => (double)Side(flag));
        }

        Bracket.Close(brackets, Sides, (_, side) => side > 0);

        // Where the zone ends because its equilibrium does, the bifurcation is known better than the flag's change.
        EdgePoint[] ends = [.. brackets.SelectMany((bracket, i) => new[] { At(i, bracket.Low), At(i, bracket.High) })];
        var zones = new int[ends.Length];
        outcomes.Classify(prober.Results(ends, runner), 0, new double[ends.Length], zones);
        return brackets.Select((bracket, i) =>
        {
            var root = At(i, bracket.Root);
            var changesOutcome = zones[2 * i] != zones[2 * i + 1];
            return new Vertex(family, changesOutcome ? NearestBoundary(root) : root);
        });
    }

    private EdgePoint NearestBoundary(EdgePoint place) =>
        boundaries[place.Edge].DefaultIfEmpty(place).MinBy(other => Math.Abs(other.Fraction - place.Fraction))!;
}
