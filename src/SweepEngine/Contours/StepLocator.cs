using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Contours;

/// <summary>An edge whose ends lie on either side of a level.</summary>
/// <param name="Crossed">The edge.</param>
/// <param name="Family">The level's curves.</param>
/// <param name="Threshold">A value counts as above the level if it is above this.</param>
internal sealed record LevelCrossing(CrossedEdge Crossed, ContourFamily Family, double Threshold)
{
    public Vertex VertexAt(double fraction, bool isGap) => new(Family, new EdgePoint(Crossed.Edge, fraction), isGap);
}

/// <summary>
/// Finds by bisection where a count or a flag steps over a level. Such a column says nothing of how near the step is,
/// so it cannot be interpolated, and the model is solved between the points even if that means integrating it.
/// </summary>
/// <param name="prober">The model.</param>
/// <param name="column">The column, as the model gives it.</param>
/// <param name="integrates">Whether each trial is an integration, and so costly and rough.</param>
internal sealed class StepLocator(Prober prober, MaskedColumn column, bool integrates)
{
    /// <summary>This places a step to a millionth of its edge, which is about the solver's own error.</summary>
    private const int HalvingsOfOrbits = 20;

    /// <summary>A small study may make so many trials, and a larger one as many as it has points.</summary>
    private const long LeastTrials = 1 << 14;

    private long trialsLeft = Math.Max(LeastTrials, prober.Grid.Plan.Count);

    /// <summary>The fewest halvings that an edge got, if steps were too many to give each its due.</summary>
    public int? ShortHalvings { get; private set; }

    public List<Vertex> Locate(LevelCrossing[] crossings)
    {
        if (crossings.Length == 0)
        {
            return [];
        }

        var halvings = (int)Math.Min(HalvingsOfOrbits, trialsLeft / crossings.Length);
        if (integrates)
        {
            trialsLeft -= halvings * crossings.Length;
            ShortHalvings = halvings < (ShortHalvings ?? HalvingsOfOrbits) ? halvings : ShortHalvings;
        }
        else
        {
            halvings = 1 - Math.ILogB(crossings.Min(crossing => prober.Grid.Resolution(crossing.Crossed.Edge)));
        }

        return prober.Map(crossings, (some, runner) => Bisect(some, halvings, runner));
    }

    private IEnumerable<Vertex> Bisect(LevelCrossing[] crossings, int halvings, IPassRunner runner)
    {
        var middles = Array.ConvertAll(crossings, _ => 0.5);
        var meetsNull = new bool[crossings.Length];
        for (var halving = 0; halving < halvings; halving++)
        {
            EdgePoint[] trials = [.. crossings.Select((one, i) => new EdgePoint(one.Crossed.Edge, middles[i]))];
            var columns = prober.Results(trials, runner);
            var move = Math.ScaleB(0.25, -halving);
            foreach (var (i, (crossed, _, threshold)) in crossings.Index())
            {
                var value = column.Value(columns, i);
                meetsNull[i] |= !double.IsFinite(value);
                middles[i] += (value > threshold) == (crossed.AtStart > threshold) ? move : -move;
            }
        }

        return crossings.Select((crossing, i) => crossing.VertexAt(middles[i], isGap: meetsNull[i]));
    }
}
