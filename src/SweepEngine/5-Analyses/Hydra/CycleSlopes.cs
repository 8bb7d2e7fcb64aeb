using SweepEngine.Analyses.Attractors;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Hydra;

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

    private readonly StudyDefinition study;
    private readonly Slope[] slopes;
    private readonly StudyDefinition nudged;
    private readonly Lazy<AttractorSearch> search;

    /// <summary>
    /// A forced cycle has its phase tied to the clock, so it cannot be rejoined at time 0 from any state on it.
    /// </summary>
    private readonly bool startsAfresh;

    public CycleSlopes(StudyDefinition study, Slope[] slopes)
    {
        (this.study, this.slopes) = (study, slopes);
        startsAfresh = Graph.Uses(study.Model.Rates, study.Model.Time);
        nudged = study with
        {
            Plan = Widen(study.Plan, [.. slopes.Select(slope => slope.Along)]),
            Observe = [.. slopes.Select(slope => slope.Of).Distinct().Where(study.Model.Expressions.ContainsKey)],
            Solver = new SolverSettings
            {
                Method = study.Solver.Method == SolverMethod.Rk4 ? SolverMethod.Auto : study.Solver.Method,
                Rtol = Math.Min(Rtol, study.Solver.Rtol ?? Rtol),
                MaxSteps = study.Solver.MaxSteps,
                LongestStep = study.Solver.LongestStep,
                ExtinctBelow = study.Solver.ExtinctBelow,
            },
        };
        search = new Lazy<AttractorSearch>(() => new AttractorSearch(nudged));
    }

    public IEnumerable<Pass> Passes => search.Value.Kernels.Passes;

    /// <summary>Fills in the rows that reached a cycle, in a column of nulls for each slope.</summary>
    public void Run(PointBatch batch, Attractor[] reached, double[][] results, IPassRunner runner)
    {
        var varied = study.Plan.Varied.ToList();
        Feed ValueOf(string name) => varied.IndexOf(name) is >= 0 and var i ? batch.Columns[i] : study.Plan.Fixed[name];
        Feed[] point = [.. nudged.Plan.Varied.Select(ValueOf)];
        foreach (var along in Enumerable.Range(0, slopes.Length).GroupBy(slope => slopes[slope].Along))
        {
            var parameter = nudged.Plan.Varied.ToList().IndexOf(along.Key);
            var values = point[parameter];
            int[] open = [.. Enumerable.Range(0, batch.Count).Where(row => reached[row].Regime == Regime.Cycle)];
            for (var attempt = 0; attempt < Steps(1).Length && open.Length > 0; attempt++)
            {
                var probes = Array.ConvertAll(open, row => new Probe(row, values[row], Steps(values[row])[attempt]));
                var cycles = Follow(probes, point, parameter, batch, reached, runner);
                open = [.. open.Where((row, i) => !Differentiate(probes[i], cycles[i], reached[row], along, results))];
            }
        }
    }

    /// <summary>
    /// The usual step; a short one, to fit in beside a bifurcation; and two long ones, to lift a slope out of the noise
    /// where it is faint or the parameter is nearly 0.
    /// </summary>
    private static double[] Steps(double value)
    {
        var size = value == 0 ? 1 : Math.Abs(value);
        return [1e-3 * size, 5e-5 * size, Math.Max(1e-2 * size, 1e-3), Math.Max(3e-3 * size, 3e-5)];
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
            var reach = parameters.Contains(name) ? 4 * Steps(Math.Max(Math.Max(-least, most), 1)).Max() : 0;
            return [least >= 0 ? Math.Max(least - reach, least > 0 ? 0.5 * least : 0) : least - reach, most + reach];
        }

        var extremes = new CaseAxis(["least", "most"], names, Array.ConvertAll(names, Bounds));
        return new Plan([extremes], plan.Fixed.Where(entry => !names.Contains(entry.Key)).ToDictionary());
    }

    /// <summary>For each probe, the attractors at the points of its stencil.</summary>
    private Attractor[][] Follow(
        Probe[] probes, Feed[] point, int parameter, PointBatch batch, Attractor[] reached, IPassRunner runner)
    {
        var (count, initial) = (probes.Length * Stencil.Size, study.InitialState(batch.Columns));
        double[] Column(Func<Probe, int, double> value) =>
            Each(count, orbit => value(probes[orbit / Stencil.Size], orbit % Stencil.Size));

        var columns = Each(point.Length, i => Column((probe, place) => i == parameter ? probe.At(place) : point[i][probe.Row]));
        var starts = Each<Feed>(initial.Length, i =>
            Column((probe, _) => startsAfresh ? initial[i][probe.Row] : reached[probe.Row].State[i]));
        return [.. search.Value.Run(count, columns, starts, runner).Chunk(Stencil.Size)];
    }

    /// <summary>
    /// Gives true if nothing is left for another step to settle. A slope lost in the noise stays 0 unless one finds it.
    /// </summary>
    private bool Differentiate(Probe probe, Attractor[] cycles, Attractor original, IEnumerable<int> wanted, double[][] results)
    {
        var own = cycles[Array.IndexOf(probe.Stencil.Offsets, 0)];
        if (!Array.TrueForAll(cycles, cycle => cycle.Regime == Regime.Cycle) || !own.Matches(original))
        {
            return false;
        }

        var settled = true;
        foreach (var slope in wanted.Where(slope => !(Math.Abs(results[slope][probe.Row]) > 0)))
        {
            var quantity = Array.IndexOf(nudged.Reported(), slopes[slope].Of);
            var (value, error) = probe.Stencil.Apply(Array.ConvertAll(cycles, cycle => cycle.Mean[quantity]), probe.Step);
            var noise = MeanError * Math.Max(-own.Minimum[quantity], own.Maximum[quantity]) / Math.Abs(probe.Step);
            var found = Math.Abs(value) > noise && error <= Accuracy * Math.Abs(value);
            var isFlat = Math.Abs(value) + error <= noise && !probe.IsShort;
            if (found || isFlat)
            {
                results[slope][probe.Row] = found ? value : 0;
            }
            else if (Math.Abs(value) > 10 * (noise + error))
            {
                // Too rough to report, but plainly not the 0 that a shorter step took it for.
                results[slope][probe.Row] = double.NaN;
            }

            settled &= found || (noise == 0 && value == 0);
        }

        return settled;
    }

    /// <summary>
    /// Five values of a parameter about one point's. They keep to its side of 0, since few rates may be negative.
    /// </summary>
    private sealed record Probe(int Row, double Value, double Length)
    {
        public Stencil Stencil => Math.Abs(Value) >= 4 * Length ? Stencil.Central : Stencil.Forward;

        public double Step => Value < 0 ? -Length : Length;

        public bool IsShort => Length < Steps(Value)[0];

        public double At(int place) => Value + Stencil.Offsets[place] * Step;
    }
}
