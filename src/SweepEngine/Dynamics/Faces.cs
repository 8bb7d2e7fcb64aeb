using SweepEngine.Equations;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// The faces of the positive orthant that might hold an equilibrium somewhere in a study. A face is the set of species
/// that are present, as a number with a bit for every state. A face is left out only on proof, so a food chain of n
/// species has about n of them rather than 2^n.
/// </summary>
internal sealed class Faces
{
    /// <summary>Those of twelve competitors. With more, solving on each would cost too much at every point.</summary>
    private const int MostFaces = 4096;

    /// <summary>Each visit bounds every rate, so this keeps a large web from delaying the start of a run.</summary>
    private const int MostVisits = 10_000;

    private readonly Model model;
    private readonly Community community;
    private readonly Dictionary<Sym, Interval> bounds;

    /// <summary>The same, but with every parameter at 0 whose range allows that.</summary>
    private readonly Dictionary<Sym, Interval> leastInflow;
    private readonly List<Sym> growthOrder;
    private readonly List<Sym> inflowOrder;

    public Faces(Model model, Community community)
    {
        this.model = model;
        this.community = community;
        bounds = community.Probe.Bounds(community.IsSpecies);
        growthOrder = Graph.Order(community.PerCapita.OfType<Sym>());
        inflowOrder = Graph.Order(community.Rates.Where((_, i) => community.PerCapita[i] is null));

        // A sweep of migration that includes 0 cuts the patches apart at those points.
        leastInflow = new(bounds);
        foreach (var parameter in model.Parameters.Where(one => bounds[one] is { Low: <= 0, High: >= 0 }))
        {
            leastInflow[parameter] = Interval.Point(0);
        }

        var whenEmpty = Evaluate(inflowOrder, leastInflow, absent: ~0L);
        bool LacksInflow(int i) => community.PerCapita[i] is not null || whenEmpty[community.Rates[i]].IsZero;
        CanVanish = [.. Enumerable.Range(0, community.Size).Select(i => community.IsSpecies[i] && LacksInflow(i))];
    }

    /// <summary>Whether each state is a species that may be at 0 for good.</summary>
    public bool[] CanVanish { get; }

    /// <summary>
    /// Whether every state is a species whose growth is linear in the states, as in Lotka and Volterra's webs.
    /// </summary>
    public bool AreLinear
    {
        get
        {
            if (community.IsSpecies.Contains(false) || community.PerCapita.Contains(null))
            {
                return false;
            }

            var jacobian = Derivative.Jacobian([.. community.PerCapita.OfType<Sym>()], model.States);
            var isConstant = !Graph.Order(jacobian.SelectMany(row => row)).Intersect(model.States).Any();

            // A step has a derivative of 0, and would pass for a constant.
            static bool IsStep(Sym node) => node.IsCondition || node.Op == Op.Floor;
            return isConstant && !Graph.Dependents(growthOrder, model.States).Any(IsStep);
        }
    }

    public static bool Has(long face, int state) => (face >> state & 1) != 0;

    /// <summary>Largest first, or null if there are too many to try one by one.</summary>
    /// <param name="invadableToo">Whether to keep the faces that some species can always invade.</param>
    public long[]? List(bool invadableToo)
    {
        List<long> found = [];
        var visits = 0;

        // Decides the states one by one, and gives false once there are too many visits or faces.
        bool Visit(int decided, long present)
        {
            if (++visits > MostVisits || found.Count > MostFaces)
            {
                return false;
            }

            if (IsRuledOut(present, absent: ~present & ((1L << decided) - 1), invadableToo))
            {
                return true;
            }

            if (decided == community.Size)
            {
                found.Add(present);
                return true;
            }

            return Visit(decided + 1, present | 1L << decided)
                && (!CanVanish[decided] || Visit(decided + 1, present));
        }

        if (!Visit(0, 0))
        {
            return null;
        }

        List<long> largestFirst = [];
        for (var members = community.Size; members >= 0; members--)
        {
            largestFirst.AddRange(found.FindAll(face => long.PopCount(face) == members));
        }

        return [.. largestFirst];
    }

    private bool IsRuledOut(long present, long absent, bool invadableToo)
    {
        var growth = Evaluate(growthOrder, bounds, absent);
        var inflow = Evaluate(inflowOrder, leastInflow, ~present);
        bool CannotRest(int state)
        {
            if (community.PerCapita[state] is not { } rate)
            {
                return Has(absent, state) && !inflow[community.Rates[state]].IsZero;
            }

            if (Has(present, state))
            {
                return growth[rate] is { High: <= 0, Low: < 0 } or { Low: >= 0, High: > 0 };
            }

            var alwaysInvades = Has(absent, state) && !community.CanBeOmitted[state] && growth[rate].Low > 0;
            return alwaysInvades && !invadableToo;
        }

        return Enumerable.Range(0, community.Size).Any(state => community.IsSpecies[state] && CannotRest(state));
    }

    private Dictionary<Sym, Interval> Evaluate(List<Sym> order, Dictionary<Sym, Interval> others, long absent)
    {
        var variables = new Dictionary<Sym, Interval>(others);
        for (var i = 0; i < community.Size; i++)
        {
            var asSpecies = Has(absent, i) ? Interval.Point(0) : Interval.NotNegative;
            variables[model.States[i]] = community.IsSpecies[i] ? asSpecies : Interval.Any;
        }

        return Interval.Evaluate(order, variables);
    }
}
