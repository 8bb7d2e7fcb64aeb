using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Tables;

/// <summary>Chooses the vertices of a branch that are stored: those that mean something, and more where it bends.</summary>
internal static class Thinning
{
    /// <summary>
    /// How far, as a share of a branch's extent, a vertex that is left out may lie from the line that replaces it.
    /// </summary>
    private const double Stray = 5e-4;

    public static List<Solution> Of(List<Solution> vertices)
    {
        bool Differs(int a, int b) => vertices[a].Stability != vertices[b].Stability
            || vertices[a].ChangesStability != vertices[b].ChangesStability || vertices[a].Criticality != vertices[b].Criticality;
        bool IsSpecial(int i) => vertices[i].Kind is not null && vertices[i].Kind != vertices[i - 1].Kind;
        var kept = new bool[vertices.Count];
        for (var i = 0; i < kept.Length; i++)
        {
            kept[i] = i == 0 || i == kept.Length - 1 || vertices[i].IsListed || IsSpecial(i)
                || Differs(i - 1, i) || Differs(i, i + 1);
        }

        var scales = Scales(vertices);
        double[] Place(int i) => [.. Numbers(vertices[i]).Select((value, k) => double.IsFinite(value) ? value * scales[k] : 0)];
        for (var from = 0; from < kept.Length - 1;)
        {
            var to = Array.IndexOf(kept, true, from + 1);
            var furthest = to == from + 1 ? -1 : Furthest(Place, from, to);
            (from, kept[furthest < 0 ? to : furthest]) = (furthest < 0 ? to : from, true);
        }

        return [.. vertices.Where((_, i) => kept[i])];
    }

    private static double[] Numbers(Solution vertex) => [.. vertex.Shares, .. vertex.Minimum, .. vertex.Maximum];

    private static double[] Scales(List<Solution> vertices)
    {
        double[] low = Numbers(vertices[0]), high = [.. low];
        foreach (var numbers in vertices.Select(Numbers))
        {
            for (var k = 0; k < numbers.Length; k++)
            {
                (low[k], high[k]) = (double.MinNumber(low[k], numbers[k]), double.MaxNumber(high[k], numbers[k]));
            }
        }

        return [.. high.Select((top, k) => top - low[k] > 1e-7 * Math.Abs(top) + 1e-11 ? 1 / (top - low[k]) : 0)];
    }

    /// <summary>The vertex between two that strays most from their chord, or -1 if none strays far.</summary>
    private static int Furthest(Func<int, double[]> place, int from, int to)
    {
        var (start, best, widest) = (place(from), -1, Stray);
        var chord = place(to).Plus(start, -1);
        for (var i = from + 1; i < to; i++)
        {
            var offset = place(i).Plus(start, -1);
            var distance = offset.Plus(chord, -Math.Clamp(offset.Dot(chord) / (chord.Dot(chord) + 1e-300), 0, 1)).Largest();
            (best, widest) = distance > widest ? (i, distance) : (best, widest);
        }

        return best;
    }
}
