using System.Runtime.CompilerServices;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Contours;

/// <summary>The outline of the zone in which an equilibrium's hydra flag is true, against both false and null.</summary>
/// <param name="prober">The model.</param>
/// <param name="column">The flag.</param>
/// <param name="family">What its curves are called.</param>
/// <param name="regimes">Tells whether a bifurcation lies between two places.</param>
/// <param name="boundaries">Where the bifurcations lie.</param>
internal sealed class HydraTracer(Prober prober, int column, Family family, Zoning regimes, ILookup<Edge, Spot> boundaries)
    : Tracer
{
    public override IEnumerable<int> Columns => [column];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Read(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = zones[i] = Side(columns[column][start + i]);
        }
    }

    public override List<Vertex> Trace(IReadOnlyList<Crossing> crossings) => prober.Map(crossings, Solve);

    private static int Side(double flag) => flag == 1 ? 1 : -1;

    private IEnumerable<Vertex> Solve(Crossing[] crossings, IPassRunner runner)
    {
        var brackets = Array.ConvertAll(
            crossings, at => new Bracket(0, at.AtStart, 1, at.AtEnd, prober.Grid.Resolution(at.Edge)));
        Spot At(int i, double fraction) => new(crossings[i].Edge, fraction);
        double[] Sides(int[] open)
        {
            var flags = prober.Results(Array.ConvertAll(open, i => At(i, brackets[i].Trial)), runner)[column];
            return Array.ConvertAll(flags, flag => (double)Side(flag));
        }

        Bracket.Close(brackets, Sides, (_, side) => side > 0);

        // Where the zone ends because its equilibrium does, the bifurcation is known better than the flag's last change.
        Spot[] ends = [.. brackets.SelectMany((bracket, i) => new[] { At(i, bracket.Low), At(i, bracket.High) })];
        var zones = new int[ends.Length];
        regimes.Read(prober.Results(ends, runner), 0, new double[ends.Length], zones);
        return brackets.Select((bracket, i) => At(i, bracket.Root))
            .Select((root, i) => new Vertex(family, zones[2 * i] == zones[2 * i + 1] ? root : NearestBoundary(root)));
    }

    private Spot NearestBoundary(Spot spot) =>
        boundaries[spot.Edge].DefaultIfEmpty(spot).MinBy(other => Math.Abs(other.Fraction - spot.Fraction))!;
}
