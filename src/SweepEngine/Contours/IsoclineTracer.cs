using System.Runtime.CompilerServices;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Contours;

/// <summary>The levels of one numeric column.</summary>
/// <param name="prober">The model.</param>
/// <param name="source">The column, as it comes on the grid.</param>
/// <param name="probed">The column, as the model gives it between the points; null to interpolate instead.</param>
/// <param name="families">One for each level, rising.</param>
internal sealed class IsoclineTracer(Prober prober, MaskedColumn source, MaskedColumn? probed, Family[] families) : Tracer
{
    /// <summary>Without the model, a step this many times the steps on either side of it is taken for a jump.</summary>
    private const double JumpRatio = 3;

    private readonly double[] thresholds = [.. families.Select(family => family.Level + Slack(family))];

    public override IEnumerable<int> Columns => source.Columns;

    public static IsoclineTracer For(ContourRequest request, Prober prober, GridResults results, bool solved)
    {
        var column = prober.Column(request.Column);
        var probed = new MaskedColumn(column, request.StableOnly ? prober.Column("regime") : null, EquilibriumAnalysis.Stable);
        var levels = request.Levels.Count > 0
            ? request.Levels
            : Levels.Spread(request.LevelCount, results.Stored(probed), results.ReadStored([.. probed.Columns]));
        var quantity = results.StoredName(column);
        Family[] families = [.. levels.Distinct().Order().Select(level => new Family(ContourKind.Isocline, quantity, level))];
        return new IsoclineTracer(prober, results.OnGrid(probed), solved ? probed : null, families);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Read(double[][] columns, int start, Span<double> values, Span<int> zones)
    {
        var zone = 0;
        for (var i = 0; i < values.Length; i++)
        {
            // Neighbours mostly share a zone, so the search starts from the last one.
            var value = values[i] = source.Value(columns, start + i);
            while (zone < thresholds.Length && value > thresholds[zone])
            {
                zone++;
            }

            while (zone > 0 && value <= thresholds[zone - 1])
            {
                zone--;
            }

            zones[i] = double.IsFinite(value) ? zone : -1;
        }
    }

    public override bool Matters(double atStart, double atEnd) => double.IsFinite(atStart) && double.IsFinite(atEnd);

    public override List<Vertex> Trace(IReadOnlyList<Crossing> crossings)
    {
        var crossed = crossings.SelectMany(crossing => families
            .Where((_, level) => crossing.AtStart > thresholds[level] != crossing.AtEnd > thresholds[level])
            .Select(family => new Passage(crossing, family)));
        return probed is null ? [.. crossed.Select(Interpolate)] : prober.Map(crossed, Solve);
    }

    /// <summary>A plateau that lies on a level wavers about it by rounding, and must count as one side.</summary>
    private static double Slack(Family family) => 1e-12 * Math.Abs(family.Level);

    private static bool Jumps(Crossing crossing)
    {
        var beside = double.MaxNumber(Math.Abs(crossing.AtStart - crossing.Before), Math.Abs(crossing.After - crossing.AtEnd));
        return Math.Abs(crossing.AtEnd - crossing.AtStart) > JumpRatio * beside;
    }

    private Bracket Around(Passage passage)
    {
        var (crossing, level) = (passage.Crossing, passage.Family.Level);
        return new Bracket(0, crossing.AtStart - level, 1, crossing.AtEnd - level, prober.Grid.Resolution(crossing.Edge));
    }

    private Vertex Interpolate(Passage passage) => passage.At(Around(passage).Root, !Jumps(passage.Crossing));

    private IEnumerable<Vertex> Solve(Passage[] passages, IPassRunner runner)
    {
        var brackets = Array.ConvertAll(passages, Around);
        double[] Heights(int[] open)
        {
            var trials = Array.ConvertAll(open, i => new Spot(passages[i].Crossing.Edge, brackets[i].Trial));
            var columns = prober.Results(trials, runner);
            return [.. open.Select((i, row) => probed!.Value(columns, row) - passages[i].Family.Level)];
        }

        Bracket.Close(brackets, Heights, (i, height) => height > Slack(passages[i].Family));
        return passages.Select((passage, i) => passage.At(brackets[i].Root, brackets[i].IsContinuous));
    }

    /// <summary>An edge whose ends lie on either side of a level.</summary>
    private sealed record Passage(Crossing Crossing, Family Family)
    {
        public Vertex At(double fraction, bool isContinuous) =>
            new(Family, new Spot(Crossing.Edge, fraction), isContinuous ? VertexRole.OnEdge : VertexRole.Gap);
    }
}
