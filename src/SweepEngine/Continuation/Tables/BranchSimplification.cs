using SweepEngine.Continuation.Algebra;

namespace SweepEngine.Continuation.Tables;

/// <summary>
/// Chooses the vertices of a branch that are stored: those that mean something, and between them those that the
/// Douglas-Peucker algorithm needs to keep the branch's shape.
/// </summary>
internal static class BranchSimplification
{
    /// <summary>
    /// How far a dropped vertex may lie from the line that replaces it, as a fraction of the branch's extent. That is
    /// less than a pixel in a picture.
    /// </summary>
    private const double Tolerance = 5e-4;

    /// <summary>
    /// A quantity with a smaller span, relative and absolute, is constant but for the solver's error.
    /// </summary>
    private const double ConstantRelative = 1e-7, ConstantAbsolute = 1e-11;

    /// <summary>Keeps the projection onto the chord of a closed curve, whose length is 0, finite.</summary>
    private const double LeastSquaredChord = 1e-300;

    public static List<Solution> Of(List<Solution> vertices)
    {
        var kept = new bool[vertices.Count];
        for (var i = 0; i < kept.Length; i++)
        {
            kept[i] = i == 0 || i == kept.Length - 1 || IsMeaningful(vertices[i - 1], vertices[i], vertices[i + 1]);
        }

        var scales = Scales(vertices);
        double[] Place(int i) =>
            [.. Coordinates(vertices[i]).Select((value, k) => double.IsFinite(value) ? value * scales[k] : 0)];
        var from = 0;
        while (from < kept.Length - 1)
        {
            var to = Array.IndexOf(kept, true, from + 1);
            if (to > from + 1 && Furthest(Place, from, to) is { } furthest)
            {
                kept[furthest] = true;
            }
            else
            {
                from = to;
            }
        }

        return [.. vertices.Where((_, i) => kept[i])];
    }

    private static bool IsMeaningful(Solution before, Solution vertex, Solution after)
    {
        static bool Differ(Solution a, Solution b) =>
            a.Stability != b.Stability || a.ChangesStability != b.ChangesStability || a.Criticality != b.Criticality;

        // Every vertex of a curve of bifurcations has a kind, so only a change of kind marks a special one.
        var isSpecial = vertex.Kind is not null && vertex.Kind != before.Kind;
        return vertex.IsAtStudyValue || isSpecial || Differ(before, vertex) || Differ(vertex, after);
    }

    private static double[] Coordinates(Solution vertex) =>
        [.. vertex.Parameters, .. vertex.Minimum, .. vertex.Maximum];

    /// <summary>For each coordinate, the factor that brings its span to 1, or 0 if it is constant.</summary>
    private static double[] Scales(List<Solution> vertices)
    {
        var low = Coordinates(vertices[0]);
        var high = Coordinates(vertices[0]);
        foreach (var coordinates in vertices.Select(Coordinates))
        {
            for (var k = 0; k < coordinates.Length; k++)
            {
                low[k] = double.MinNumber(low[k], coordinates[k]);
                high[k] = double.MaxNumber(high[k], coordinates[k]);
            }
        }

        var scales = new double[low.Length];
        for (var k = 0; k < scales.Length; k++)
        {
            var span = high[k] - low[k];
            scales[k] = span > ConstantRelative * Math.Abs(high[k]) + ConstantAbsolute ? 1 / span : 0;
        }

        return scales;
    }

    /// <summary>The vertex between two that is furthest from their chord, if it is beyond the tolerance.</summary>
    private static int? Furthest(Func<int, double[]> place, int from, int to)
    {
        var start = place(from);
        var chord = place(to).Minus(start);
        int? furthest = null;
        var largest = Tolerance;
        for (var i = from + 1; i < to; i++)
        {
            var offset = place(i).Minus(start);
            var along = Math.Clamp(offset.Dot(chord) / (chord.Dot(chord) + LeastSquaredChord), 0, 1);
            var distance = offset.Plus(chord, -along).MaxNorm();
            if (distance > largest)
            {
                furthest = i;
                largest = distance;
            }
        }

        return furthest;
    }
}
