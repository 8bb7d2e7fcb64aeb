using System.Runtime.CompilerServices;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Contours;

/// <summary>The level curves of one numeric column.</summary>
/// <param name="prober">The model.</param>
/// <param name="onGrid">The column, as it comes on the grid.</param>
/// <param name="betweenPoints">The column, as the model gives it elsewhere; null to interpolate instead.</param>
/// <param name="families">One for each level, rising.</param>
internal sealed class IsoclineTracer(
    Prober prober, MaskedColumn onGrid, MaskedColumn? betweenPoints, ContourFamily[] families) : ContourTracer
{
    /// <summary>Without the model, a change this many times those on the edges beside it is taken for a jump.</summary>
    private const double JumpRatio = 3;

    /// <summary>
    /// A plateau on a level wavers about it by this fraction through rounding, and counts as below it.
    /// </summary>
    private const double PlateauTolerance = 1e-12;

    private readonly double[] thresholds = [.. families.Select(family => family.Level + Slack(family))];

    public override IEnumerable<int> Columns => onGrid.Columns;

    public static IsoclineTracer For(
        ContourRequest request, Prober prober, GridResults results, bool solvesBetweenPoints)
    {
        var position = prober.Column(request.Column);
        int? mask = request.StableOnly ? prober.Column("regime") : null;
        var column = new MaskedColumn(position, mask, EquilibriumAnalysis.Stable);
        var levels = request.Levels.Count > 0
            ? request.Levels
            : Levels.Spread(request.LevelCount, results.Stored(column), results.ReadStored([.. column.Columns]));
        var quantity = results.StoredName(position);
        var families = levels.Distinct().Order()
            .Select(level => new ContourFamily(ContourKind.Isocline, quantity, level));
        return new IsoclineTracer(prober, results.OnGrid(column), solvesBetweenPoints ? column : null, [.. families]);
    }

    /// <summary>A point's zone is the number of levels below its value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Classify(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        // Neighbours mostly share a zone, so each search starts from the last one.
        var zone = 0;
        for (var i = 0; i < values.Length; i++)
        {
            var value = onGrid.Value(columns, start + i);
            while (zone < thresholds.Length && value > thresholds[zone])
            {
                zone++;
            }

            while (zone > 0 && value <= thresholds[zone - 1])
            {
                zone--;
            }

            values[i] = value;
            zones[i] = double.IsFinite(value) ? zone : -1;
        }
    }

    public override bool IsWorthTracing(double atStart, double atEnd) =>
        double.IsFinite(atStart) && double.IsFinite(atEnd);

    public override List<Vertex> Trace(IReadOnlyList<CrossedEdge> crossings)
    {
        var crossed = crossings.SelectMany(edge => families
            .Where((_, level) => (edge.AtStart > thresholds[level]) != (edge.AtEnd > thresholds[level]))
            .Select(family => new LevelCrossing(edge, family)));
        return betweenPoints is null ? [.. crossed.Select(Interpolate)] : prober.Map(crossed, Solve);
    }

    private static double Slack(ContourFamily family) => PlateauTolerance * Math.Abs(family.Level);

    private static bool Jumps(CrossedEdge edge)
    {
        var beside = double.MaxNumber(Math.Abs(edge.AtStart - edge.Before), Math.Abs(edge.After - edge.AtEnd));
        return Math.Abs(edge.AtEnd - edge.AtStart) > JumpRatio * beside;
    }

    private Bracket Around(LevelCrossing crossing)
    {
        var (crossed, family) = crossing;
        var resolution = prober.Grid.Resolution(crossed.Edge);
        return new Bracket(0, crossed.AtStart - family.Level, 1, crossed.AtEnd - family.Level, resolution);
    }

    private Vertex Interpolate(LevelCrossing crossing) =>
        crossing.VertexAt(Around(crossing).Root, isGap: Jumps(crossing.Crossed));

    private IEnumerable<Vertex> Solve(LevelCrossing[] crossings, IPassRunner runner)
    {
        var brackets = Array.ConvertAll(crossings, Around);
        double[] Heights(int[] open)
        {
            var trials = Array.ConvertAll(open, i => new EdgePoint(crossings[i].Crossed.Edge, brackets[i].Trial));
            var columns = prober.Results(trials, runner);
            return [.. open.Select((i, row) => betweenPoints!.Value(columns, row) - crossings[i].Family.Level)];
        }

        Bracket.Close(brackets, Heights, (i, height) => height > Slack(crossings[i].Family));
        return crossings.Select((crossing, i) => crossing.VertexAt(brackets[i].Root, isGap: !brackets[i].IsContinuous));
    }

    /// <summary>An edge whose ends lie on either side of a level.</summary>
    private sealed record LevelCrossing(CrossedEdge Crossed, ContourFamily Family)
    {
        public Vertex VertexAt(double fraction, bool isGap) =>
            new(Family, new EdgePoint(Crossed.Edge, fraction), isGap);
    }
}
