using SweepEngine.Dynamics;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors.Measuring;

/// <summary>Follows further starts from each point, and groups them by the attractor that they reach.</summary>
internal sealed class Basins
{
    /// <summary>How many orbits are followed together: enough to fill the lanes, and little memory.</summary>
    private const int OrbitsTogether = 8192;

    /// <summary>Each holds a few matrices, so those of a large model are as many as have so many entries.</summary>
    private const int EntriesTogether = 1 << 23;

    private readonly AttractorSearch search;
    private readonly AttractorFields result;
    private readonly AttractorFields leader;
    private readonly int starts;
    private readonly double[][] factorsOfState;
    private readonly Field[] factors;
    private readonly Field place = new();
    private readonly Field leads = Field.Zeroed();
    private readonly Field isGrouped = new();
    private readonly LazyPass spread;
    private readonly LazyPass match;

    public Basins(AttractorSearch search)
    {
        var kernels = search.Kernels;
        this.search = search;
        result = kernels.Result;
        starts = kernels.Study.Starts;
        leader = new AttractorFields(kernels.Size, kernels.Quantities);
        factors = Field.Many(kernels.Size);
        factorsOfState = StartSpread.Factors(kernels.Dynamics.IsSpecies, starts);
        spread = kernels.WithModel("spread_starts", SpreadStarts);
        match = kernels.Decision("match", history =>
            history.Pass.Write(isGrouped, history.Pass.Is(leads) | result.Matches(history.Pass, leader)));
    }

    /// <summary>For a point, how many attractors were established.</summary>
    public Field Count { get; } = Field.Zeroed();

    /// <summary>For an attractor, its number among those of its point.</summary>
    public Field Number { get; } = new();

    /// <summary>For an attractor, how many starts reached it.</summary>
    public Field Size { get; } = Field.Zeroed();

    /// <summary>
    /// What a start reached, and the time at which it was at its state, which gives a forcing's phase.
    /// </summary>
    private Field[] Reached => [.. result.All, search.Kernels.Orbit.Time];

    /// <summary>The first start to reach each attractor, on a new sheet that the caller disposes of.</summary>
    /// <param name="points">Holds what each point's initial state reached.</param>
    public RowSet Run(Sheet points)
    {
        var orbits = points.All.Spread(starts, Reached);
        var size = search.Kernels.Size;
        Follow(orbits, Math.Max(Math.Min(OrbitsTogether, EntriesTogether / (size * size)), points.Count));

        // In each round, a point's first loose start leads a new group, which those that match it join.
        var loose = orbits.All;
        for (var number = 0; loose.Count > 0; number++)
        {
            using var first = Groups.Firsts(loose);
            first.Fill(leads, 1);
            first.Fill(Number, number);
            first.Return(result.All, leader.All);
            loose.Gather(points, Sheet.Origin, leader.All, leader.All);
            match.Run(loose);
            using var members = loose.Where(isGrouped);
            Groups.Count(members, Size).Dispose();
            using var spent = loose;
            loose = loose.WhereNot(isGrouped);
        }

        var leaders = orbits.All.Where(leads);
        var established = leaders.WhereWithin(result.Regime, Regime.Equilibrium, Regime.Chaos);
        Groups.Count(established, Count).Return([Count], [Count]);
        return leaders;
    }

    private SheetPass SpreadStarts(OrbitHistory history, PointInputs point)
    {
        var kernels = search.Kernels;
        var laws = kernels.Equilibria.Laws;
        var isLeftOut = kernels.Dynamics.At(point).IsLeftOut;

        // A state that begins at 0 is taken to have a size of 1, unless a case leaves it out.
        Sym Usual(int i) => Select(Equal(point.Start[i], 0) & !isLeftOut[i], 1, point.Start[i]);
        var scaled = Each(kernels.Size, i => history[factors[i]] * Usual(i));
        var (state, done) = ConservedTotals.Restore(history.Pass, laws, scaled, laws.Totals(point.Start));
        history.Pass.Write(kernels.History.Initial, state);
        return history.Pass.Until(done);
    }

    private void Follow(Sheet orbits, int together)
    {
        orbits.Number(place, new Numbering(Hold: 1));
        foreach (var (field, values) in factors.Zip(factorsOfState))
        {
            orbits.Repeat(field, values);
        }

        var further = orbits.All.Where(Sheet.CopyNumber);
        for (var first = 0; first < orbits.Count; first += together)
        {
            using var some = further.WhereWithin(place, first, first + together - 1);
            using var followed = some.Spread(1, factors);
            spread.Run(followed.All);
            using var reached = search.Reach(followed);
            reached.All.Return(Reached, Reached);
            followed.All.Return(Reached, Reached);
        }
    }
}
