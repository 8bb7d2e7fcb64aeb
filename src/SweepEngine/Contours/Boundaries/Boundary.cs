using SweepEngine.Continuation;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Contours.Boundaries;

/// <summary>A stretch of bifurcations that shows on the map: a curve over two ranges, and a point over one.</summary>
/// <param name="Family">What it is called.</param>
/// <param name="Vertices">In order. Those on lines of the grid are marked.</param>
internal sealed record Boundary(Family Family, List<Solution> Vertices)
{
    /// <summary>The share to either side of a bifurcation at which the search says which equilibrium governs.</summary>
    private const double Aside = 1e-6;

    /// <summary>
    /// The bifurcations of stable equilibria, and those at which an unstable one that governs is invaded or vanishes.
    /// </summary>
    public static List<Boundary> Of(Diagram diagram, Survey survey, DiagramMaker maker, IPassRunner runner)
    {
        var points =
            diagram.Points.Where(point => survey.Ranges.Length == 1 && (point.Kind == Bifurcation.Hopf || !(point.Period > 0)));
        List<Branch> curves =
        [
            .. diagram.Curves.Where(curve => !curve.IsOfCycles),
            .. points.OrderBy(point => point.Shares[0]).Select(point => new Branch([point], 0, 0) { Kind = point.Kind }),
        ];
        var doubtful = curves.SelectMany(curve => curve.Vertices.Where(vertex =>
            vertex is { ChangesStability: false, IsUninvadable: true }
                && (curve.Kind == Bifurcation.Fold || vertex.Invaders != 0)));
        var governing =
            Governing([.. doubtful], new Slice(maker.Model, survey.Point, survey.Ranges, new Effort(default)), maker, runner);
        var boundaries = new List<Boundary>();
        foreach (var curve in curves)
        {
            foreach (var stretch in Stretches(curve, vertex => vertex.ChangesStability || governing.Contains(vertex)))
            {
                var boundary = new Boundary(FamilyOf(curve, maker.Model), stretch);
                boundaries.AddRange(boundaries.Exists(boundary.Repeats) ? [] : [boundary]);
            }
        }

        return boundaries;
    }

    /// <summary>Equilibria that mirror each other bifurcate in the same places.</summary>
    private bool Repeats(Boundary other)
    {
        static bool AreTogether(Solution a, Solution b) => a.Shares.Plus(b.Shares, -1).Largest() < 1e-9;
        return Family == other.Family && Vertices.Where(vertex => vertex.IsOnGrid).DefaultIfEmpty(Vertices[0]).Take(8)
            .All(vertex => other.Vertices.Exists(twin => AreTogether(vertex, twin)));
    }

    private static Family FamilyOf(Branch curve, ModelFunctions model)
    {
        var invaders = model.Study.Model.States.Where((_, i) => Face.Has(curve.Vertices[0].Invaders, i))
            .Select(state => state.Name);
        return curve.Kind switch
        {
            Bifurcation.Hopf => new(ContourKind.Hopf),
            Bifurcation.Fold => new(ContourKind.Fold),
            Bifurcation.PeriodDoubling => new(ContourKind.PeriodDoubling),
            Bifurcation.Torus => new(ContourKind.Torus),
            _ => new(ContourKind.Transcritical, invaders.Any() ? string.Join('+', invaders) : null),
        };
    }

    private static IEnumerable<List<Solution>> Stretches(Branch curve, Predicate<Solution> shows)
    {
        // A closed curve is opened where it does not show, so that its seam cuts no stretch in two.
        var seam = curve.Last == Ending.Closed ? curve.Vertices.FindIndex(vertex => !shows(vertex)) : -1;
        var vertices = seam < 0 ? curve.Vertices : [.. curve.Vertices[seam..^1], .. curve.Vertices[..seam]];
        for (var start = vertices.FindIndex(shows); start >= 0;)
        {
            var end = vertices.FindIndex(start, vertex => !shows(vertex)) is >= 0 and var hidden ? hidden : vertices.Count;
            yield return new Branch(vertices[start..end], 0, 0).Rising().Vertices;
            start = vertices.FindIndex(end, shows);
        }
    }

    /// <summary>The fold of an unstable equilibrium counts only if the community changes there.</summary>
    private static HashSet<Solution> Governing(Solution[] vertices, Slice slice, DiagramMaker maker, IPassRunner runner)
    {
        double[] Beside(Solution vertex, int side) =>
            [.. vertex.Shares.Select((share, k) => Math.Clamp(share + side * Aside * (1 - 0.618 * k), 0, 1))];
        var sides = vertices.SelectMany(vertex => new[] { Beside(vertex, -1), Beside(vertex, 1) });
        var found = vertices.Length == 0 ? [] : maker.Search!.Find(DiagramMaker.Batch(slice, sides), runner);
        bool Governs(Solution vertex, int side) => found[side] is [var first, ..]
            && !first.State.Where((value, i) => Math.Abs(value - vertex.Values[i]) > 0.02 * first.State.Largest()).Any()
            && (vertex.Invaders != 0
                || !found[side ^ 1].Take(1).Any(other => Face.MembersOf(maker.Model, other.State) == vertex.Face));
        return new(vertices.Where((vertex, i) => Governs(vertex, 2 * i) || Governs(vertex, 2 * i + 1)),
            ReferenceEqualityComparer.Instance);
    }
}
