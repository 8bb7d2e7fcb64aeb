using SweepEngine.Analyses.Attractors;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Slopes;

/// <summary>
/// Slopes of the mean over a cycle, from the means of the same cycle at five close values of the parameter. A slope is
/// given only if those lie on a smooth curve, which they do not across a bifurcation or a jump to another attractor.
/// </summary>
internal sealed class CycleSlopes
{
    private const double Rtol = 1e-9;

    /// <summary>The error of a mean, as a share of the quantity's largest value.</summary>
    private const double MeanError = 30 * Rtol;

    /// <summary>The largest estimated error in a slope that is reported, as a share of it.</summary>
    private const double Accuracy = 0.005;

    /// <summary>
    /// As a share of the parameter, and at the least: the usual step; a short one, to fit in beside a bifurcation; and two
    /// long ones, to lift a slope out of the noise where it is faint or the parameter is nearly 0.
    /// </summary>
    private static readonly (double Share, double Least)[] Steps = [(1e-3, 0), (5e-5, 0), (1e-2, 1e-3), (3e-3, 3e-5)];

    private readonly AttractorKernels kernels;
    private readonly Slope[] slopes;
    private readonly Field[] results;
    private readonly StudyDefinition nudged;
    private readonly Lazy<Neighbours> neighbours;
    private readonly List<(LazyPass Place, LazyPass Differentiate)> parameters = [];
    private readonly Field[] step = Field.Many(2);
    private readonly Field isOpen = new();

    /// <summary>For each place of the stencil: the regime, whether it is the point's own cycle, and then for each slope
    /// its quantity's mean and size.</summary>
    private readonly Field[][] found;

    public CycleSlopes(AttractorKernels kernels, Slope[] slopes, Field[] results)
    {
        (this.kernels, this.slopes, this.results) = (kernels, slopes, results);
        var study = kernels.Study;
        nudged = study with
        {
            Plan = Widen(study.Plan, [.. slopes.Select(slope => slope.Along)]),
            Observe = [.. slopes.Select(slope => slope.Of).Distinct().Where(study.Model.Expressions.ContainsKey)],
            Solver = study.Solver with
            {
                Method = study.Solver.Method == SolverMethod.Rk4 ? SolverMethod.Auto : study.Solver.Method,
                Rtol = Math.Min(Rtol, study.Solver.Rtol ?? Rtol),
                Atol = null,
                Step = null,
                SinglePrecision = false,
            },
        };
        found = Each(Stencil.Size, _ => Field.Many(2 + 2 * slopes.Length));
        neighbours = new(NewNeighbours);
        foreach (var along in slopes.Select(slope => slope.Along).Distinct())
        {
            parameters.Add((
                kernels.Decision("place_stencil", track => Place(track, along)),
                kernels.Decision("differentiate", track => Differentiate(track, along))));
        }
    }

    public IEnumerable<Pass> Passes => neighbours.Value.Search.Passes;

    /// <summary>With events, equilibria are served too: the rates cannot say what a jump would do to them.</summary>
    public double FirstRegime => kernels.Study.Model.Events is [] ? Regime.Cycle : Regime.Equilibrium;

    /// <summary>Fills in the slopes of rows that reached a cycle, which are null to begin with.</summary>
    public void Run(RowSet cycles)
    {
        foreach (var (place, differentiate) in parameters)
        {
            var open = cycles;
            for (var attempt = 0; attempt < Steps.Length && open.Count > 0; attempt++)
            {
                open.Fill(step[0], Steps[attempt].Share);
                open.Fill(step[1], Steps[attempt].Least);
                Probe(open, place);
                differentiate.Run(open);
                open = open.Where(isOpen);
            }
        }
    }

    /// <summary>
    /// A plan that varies the parameters too, and whose bounds, on which proofs about the model rest, hold the nudges.
    /// </summary>
    private static Plan Widen(Plan plan, string[] parameters)
    {
        string[] names = [.. plan.Varied.Union(parameters)];
        double[] Bounds(string name)
        {
            var (least, most) = plan.Bounds(name);
            var reach = parameters.Contains(name) ? 4 * Steps.Max(step => step.Share) * Math.Max(Math.Max(-least, most), 1) : 0;
            return [least >= 0 ? Math.Max(least - reach, least > 0 ? 0.5 * least : 0) : least - reach, most + reach];
        }

        var extremes = new CaseAxis(["least", "most"], names, Array.ConvertAll(names, Bounds));
        return new Plan([extremes], plan.Fixed.Where(entry => !names.Contains(entry.Key)).ToDictionary());
    }

    private void Probe(RowSet rows, LazyPass place)
    {
        var (search, start, summarise) = neighbours.Value;
        using var probes = rows.Spread(Stencil.Size, [.. step, .. kernels.Result.All]);
        place.Run(probes.All);
        probes.Point = Field.Point(nudged.Plan.Varied.Count);
        start.Run(probes.All);
        using var reached = search.Reach(probes);
        reached.All.Gather(probes, Sheet.Origin, kernels.Result.All, kernels.Result.All);
        summarise.Run(reached.All);
        reached.All.Return(found[0], found[0]);
        rows.Collect(probes, found[0], k => found[k]);
    }

    private Neighbours NewNeighbours()
    {
        var search = new AttractorSearch(nudged);
        var (theirs, laws) = (search.Kernels.Result, search.Kernels.Equilibria.Laws);
        var start = search.Kernels.WithModel("rejoin", (track, point) =>
        {
            // A forced cycle has its phase tied to the clock, so it cannot be rejoined at time 0 from any state on it.
            var isTied = kernels.Dynamics.IsForced || kernels.Dynamics.HasTimedEvents;
            var from = isTied ? point.Start : track[kernels.Result.State];
            var (state, done) = Totals.Restore(track.Pass, laws, from, laws.Totals(point.Start));
            track.Pass.Write(search.Kernels.Track.Initial, state);
            return track.Pass.Until(done);
        });
        return new(search, start, search.Kernels.Decision("summarise", track => track.Pass.Write(found[0],
        [
            track[theirs.Regime], theirs.Matches(track.Pass, kernels.Result).ToNumber(),
            .. slopes.Select(slope => Array.IndexOf(nudged.Reported(), slope.Of)).SelectMany(i =>
                (Sym[])[track[theirs.Mean[i]], Max(-track[theirs.Minimum[i]], track[theirs.Maximum[i]])]),
        ])));
    }

    private Sym ValueOf(Track track, string name) => kernels.Study.Plan.Fixed.TryGetValue(name, out var value)
        ? value
        : track[Field.Point(nudged.Plan.Varied.Count)[nudged.Plan.Varied.ToList().IndexOf(name)]];

    private Stencil StencilAlong(Track track, string along)
    {
        var value = ValueOf(track, along);
        return new Stencil(value, Max(track[step[0]] * Select(Equal(value, 0), 1, Abs(value)), track[step[1]]));
    }

    private void Place(Track track, string along) => track.Pass.Write(
        Field.Point(nudged.Plan.Varied.Count),
        [.. nudged.Plan.Varied.Select(name =>
            name == along ? StencilAlong(track, name).At(track[Sheet.CopyNumber]) : ValueOf(track, name))]);

    /// <summary>
    /// A row stays open while another step may settle something. A slope lost in the noise stays 0 unless one does.
    /// </summary>
    private void Differentiate(Track track, string along)
    {
        var stencil = StencilAlong(track, along);
        Sym[] AtPlaces(int column) => Array.ConvertAll(found, place => track[place[column]]);
        var isOneCycle = Cond.All(AtPlaces(0).Select(regime => regime >= FirstRegime & regime <= Regime.Cycle))
            & stencil.Own(AtPlaces(1)) > 0;
        var isSettled = isOneCycle;
        foreach (var slope in Enumerable.Range(0, slopes.Length).Where(slope => slopes[slope].Along == along))
        {
            var (value, error) = stencil.Apply(AtPlaces(2 + 2 * slope));
            var noise = MeanError * stencil.Own(AtPlaces(3 + 2 * slope)) / stencil.Length;
            Cond isWanted = isOneCycle & !(Abs(track[results[slope]]) > 0),
                isFound = Abs(value) > noise & error <= Accuracy * Abs(value);

            // Too rough to report, but plainly not the 0 that a shorter step took it for.
            track.Pass.WriteWhen(isWanted & Abs(value) > 10 * (noise + error), results[slope], double.NaN);
            track.Pass.WriteWhen(isWanted & Abs(value) + error <= noise & track[step[0]] >= Steps[0].Share, results[slope], 0);
            track.Pass.WriteWhen(isWanted & isFound, results[slope], value);
            isSettled &= !isWanted | isFound | (Equal(noise, 0) & Equal(value, 0));
            if (Array.FindIndex(kernels.Study.Model.States, state => state.Name == slopes[slope].Of) is >= 0 and var species)
            {
                var isAbsent = Equal(track[kernels.Result.Maximum[species]], 0)
                    & Equal(track[kernels.Result.Minimum[species]], 0);
                track.Pass.WriteWhen(isAbsent & kernels.IsSpecies(species), results[slope], 0);
            }
        }

        track.Pass.Write(isOpen, !isSettled);
    }

    /// <summary>The search at the stencil's places, the pass that starts it, and the one that reads its results.</summary>
    private sealed record Neighbours(AttractorSearch Search, LazyPass Start, LazyPass Summarise);
}
