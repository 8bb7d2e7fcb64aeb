using SweepEngine.Analyses.Equilibria;
using SweepEngine.Continuation;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Contours.Boundaries;

/// <summary>A stretch of bifurcations that shows on the map: a curve over two ranges, and a point over one.</summary>
/// <param name="Family">What it is called.</param>
/// <param name="Vertices">In order. Those on lines of the grid are marked.</param>
internal sealed record MapBoundary(ContourFamily Family, List<Solution> Vertices)
{
    /// <summary>This far to either side of a bifurcation, the search says which equilibrium the map shows.</summary>
    private const double SideDistance = 1e-6;

    /// <summary>The second parameter moves by this fraction less, so the move runs along no simple line.</summary>
    private const double SideSkew = 0.618;

    /// <summary>
    /// Beside a fold a state moves as the root of that distance, so it is the same within this fraction.
    /// </summary>
    private const double SameStateTolerance = 0.02;

    /// <summary>Two boundaries are one if their parameters agree to this, the corrector's tolerance.</summary>
    private const double SamePlaceTolerance = 1e-9;

    /// <summary>They are compared at so many lines of the grid, since different curves may cross at one.</summary>
    private const int ComparedVertices = 8;

    /// <summary>
    /// The bifurcations of stable equilibria, and those at which an unstable one that the map shows is invaded or
    /// vanishes. The maker's analysis must be one of equilibria.
    /// </summary>
    public static List<MapBoundary> Of(Diagram diagram, DiagramRequest request, DiagramMaker maker, IPassRunner runner)
    {
        static bool IsOfEquilibria(Solution point) => point.Kind == Bifurcation.Hopf || !(point.Period > 0);
        var curves = diagram.Curves.FindAll(curve => !curve.IsOfCycles);
        if (request.Ranges.Length == 1)
        {
            curves.AddRange(Branch.OfPoints(diagram.Points.Where(IsOfEquilibria)));
        }

        var slice = new ParameterSlice(maker.Functions, request.Point, request.Ranges, new WorkCounter(default));
        var unstableShown = Shown([.. curves.SelectMany(MayShow)], slice, maker.Analysis.Equilibria!, runner);
        bool Shows(Solution vertex) => vertex.ChangesStability || unstableShown.Contains(vertex);

        var boundaries = new List<MapBoundary>();
        foreach (var curve in curves)
        {
            foreach (var stretch in Stretches(curve, Shows))
            {
                var boundary = new MapBoundary(FamilyOf(curve, slice.Model), stretch);
                if (!boundaries.Exists(boundary.Repeats))
                {
                    boundaries.Add(boundary);
                }
            }
        }

        return boundaries;
    }

    /// <summary>The folds and invasions of an unstable equilibrium that nothing else can invade.</summary>
    private static IEnumerable<Solution> MayShow(Branch curve) => curve.Vertices
        .Where(vertex => !vertex.ChangesStability && vertex.IsUninvadable)
        .Where(vertex => curve.Kind == Bifurcation.Fold || vertex.Invaders != 0);

    private static ContourFamily FamilyOf(Branch curve, ModelDynamics model)
    {
        var invaders = model.Model.States
            .Where((_, i) => StateSet.Has(curve.Vertices[0].Invaders, i))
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

    /// <summary>The unbroken runs of a curve's vertices that show.</summary>
    private static IEnumerable<List<Solution>> Stretches(Branch curve, Predicate<Solution> shows)
    {
        // A closed curve is opened where it does not show, so that its seam cuts no stretch in two.
        var seam = curve.Last == Ending.Closed ? curve.Vertices.FindIndex(vertex => !shows(vertex)) : -1;
        var vertices = seam < 0 ? curve.Vertices : [.. curve.Vertices[seam..^1], .. curve.Vertices[..seam]];
        var start = vertices.FindIndex(shows);
        while (start >= 0)
        {
            var hidden = vertices.FindIndex(start, vertex => !shows(vertex));
            var end = hidden >= 0 ? hidden : vertices.Count;
            yield return new Branch(vertices[start..end]).Rising().Vertices;
            start = vertices.FindIndex(end, shows);
        }
    }

    /// <summary>
    /// Those of some bifurcations whose equilibrium is the search's first choice on one side. A fold counts only if
    /// other species are present on its other side.
    /// </summary>
    private static HashSet<Solution> Shown(
        Solution[] vertices, ParameterSlice slice, EquilibriumSearch search, IPassRunner runner)
    {
        var shown = new HashSet<Solution>(ReferenceEqualityComparer.Instance);
        if (vertices.Length == 0)
        {
            return shown;
        }

        bool Shows(Solution vertex, List<FoundEquilibrium> here, List<FoundEquilibrium> beyond)
        {
            var keepsSpecies = beyond is [var other, ..] && Face.MembersOf(slice.Model, other.State) == vertex.Face;
            return here is [var first, ..] && IsAt(first.State, vertex) && (vertex.Invaders != 0 || !keepsSpecies);
        }

        var sides = vertices.SelectMany(vertex => new[] { Beside(vertex, -1), Beside(vertex, 1) });
        var found = search.Find(slice.BatchAt(sides), runner);
        for (var i = 0; i < vertices.Length; i++)
        {
            var below = found[2 * i];
            var above = found[2 * i + 1];
            if (Shows(vertices[i], below, above) || Shows(vertices[i], above, below))
            {
                shown.Add(vertices[i]);
            }
        }

        return shown;
    }

    private static double[] Beside(Solution vertex, int side)
    {
        double Moved(double parameter, int k) => Math.Clamp(parameter + side * SideDistance * (1 - SideSkew * k), 0, 1);
        return [.. vertex.Parameters.Select(Moved)];
    }

    private static bool IsAt(double[] state, Solution vertex)
    {
        var tolerance = SameStateTolerance * state.MaxNorm();
        return !state.Where((value, i) => Math.Abs(value - vertex.Values[i]) > tolerance).Any();
    }

    /// <summary>Equilibria that mirror each other bifurcate in the same places.</summary>
    private bool Repeats(MapBoundary other)
    {
        bool HasTwin(Solution vertex) =>
            other.Vertices.Exists(twin => vertex.ParameterDistance(twin) < SamePlaceTolerance);
        var compared = Vertices.Where(vertex => vertex.IsOnGrid).DefaultIfEmpty(Vertices[0]).Take(ComparedVertices);
        return Family == other.Family && compared.All(HasTwin);
    }
}
