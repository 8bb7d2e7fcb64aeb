using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Dynamics;

/// <summary>Finds a study's <see cref="StartSurface"/>s among the sums whose rate is 0 at the start of some point.</summary>
internal sealed class StartSurfaces
{
    private const int MostPoints = 64;

    /// <summary>Up to this size every set of states is tried; in a larger model, every run of neighbours.</summary>
    private const int FewStates = 8;

    /// <summary>A start at rest makes every sum a candidate, and each trial evaluates the model.</summary>
    private const int MostTrials = 300;

    private const double Rounding = 1e-9;

    private readonly StudyDefinition study;
    private readonly ModelProbe probe;
    private readonly int size;
    private readonly Interpreter rates;

    /// <summary>Some points' starts, parameters and time, in the order of a sample.</summary>
    private readonly double[][] points;

    private StartSurfaces(StudyDefinition study, ModelProbe probe)
    {
        (this.study, this.probe, size) = (study, probe, study.Model.States.Length);
        rates = new Interpreter(probe.Variables, [.. study.Model.Rates, .. Magnitude.Of(study.Model.Rates)]);
        points = SomePoints();
    }

    public static StartSurface[] Find(StudyDefinition study, ModelProbe probe) =>
        study.Model.States.Length > 1 && study.Plan.Axes.All(axis => axis.IsAtHand) ? new StartSurfaces(study, probe).Find() : [];

    private static double Sum(int[] members, ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (var state in members)
        {
            sum += values[state];
        }

        return sum;
    }

    private StartSurface[] Find()
    {
        List<StartSurface> found = [];
        var (isTaken, trials, atStarts) = (new bool[size], 0, Array.ConvertAll(points, point => rates.Evaluate(point)));
        foreach (var members in Candidates(atStarts).TakeWhile(_ => trials < MostTrials))
        {
            if (Array.Exists(members, state => isTaken[state]))
            {
                continue;
            }

            var tried = new HashSet<double>();
            foreach (var point in points.Where((_, k) => IsBalanced(members, atStarts[k])))
            {
                var total = Sum(members, point);
                if (!(total > 0) || !tried.Add(total) || ++trials > MostTrials || LevelOf(members, point) is not { } level)
                {
                    continue;
                }

                Array.ForEach(members, state => isTaken[state] = true);
                if (NeedsHolding(members, point))
                {
                    bool IsOn(double[] at) => Math.Abs(Sum(members, at) / ValueOf(level, at) - 1) <= StartSurface.Tolerance;
                    found.Add(new StartSurface(members, level, points.All(IsOn)));
                }

                break;
            }
        }

        return [.. found];
    }

    /// <summary>Smallest first, so that two populations' surfaces are not taken for one.</summary>
    private IEnumerable<int[]> Candidates(double[][] atStarts)
    {
        if (size <= FewStates)
        {
            return Enumerable.Range(1, (1 << size) - 1).Where(set => int.PopCount(set) > 1).OrderBy(int.PopCount)
                .Select(set => Enumerable.Range(0, size).Where(state => Faces.Has(set, state)).ToArray());
        }

        HashSet<(int Length, int First)> runs = [];
        foreach (var values in atStarts.Take(4))
        {
            for (var first = 0; first < size; first++)
            {
                var (sum, magnitude) = (values[first], values[size + first]);
                for (var last = first + 1; last < size; last++)
                {
                    (sum, magnitude) = (sum + values[last], magnitude + values[size + last]);
                    if (Math.Abs(sum) <= Rounding * magnitude)
                    {
                        runs.Add((last - first + 1, first));
                    }
                }
            }
        }

        return runs.Order().Select(run => Enumerable.Range(run.First, run.Length).ToArray());
    }

    private bool IsBalanced(int[] members, double[] values) =>
        Math.Abs(Sum(members, values)) <= Rounding * Sum(members, values.AsSpan(size));

    private double ValueOf(Sym level, double[] point) =>
        level.IsConstant ? level.Value : point[Array.IndexOf(probe.Variables, level)];

    /// <summary>
    /// The sum at this point, or a parameter equal to it, if the sum stays at that for any shares and parameters.
    /// </summary>
    private Sym? LevelOf(int[] members, double[] point)
    {
        var total = Sum(members, point);
        var equal = study.Model.Parameters.Where((_, k) => Math.Abs(point[size + k] / total - 1) <= StartSurface.Tolerance);
        return equal.Prepend(total).FirstOrDefault(level =>
        {
            var samples = probe.Sample([.. Enumerable.Repeat(true, size)]).Take(24)
                .Select(sample => rates.Evaluate(Scaled(sample, members, ValueOf(level, sample))))
                .Where(values => values.All(double.IsFinite));
            return samples.Any() && samples.All(values => IsBalanced(members, values));
        });
    }

    /// <summary>
    /// Not if the sum is conserved anyway, nor if it relaxes to its level at a constant rate, as in a chemostat: that is part
    /// of what the model says, and its eigenvalue counts.
    /// </summary>
    private bool NeedsHolding(int[] members, double[] point)
    {
        var total = Sum(members, point);
        var beside = probe.Sample([.. Enumerable.Repeat(true, size)]).Where((_, k) => k % 8 == 0).Take(6).Select((sample, k) =>
        {
            var offset = 0.1 * (k - 2.5) * total;
            var values = rates.Evaluate(Scaled([.. sample[..size], .. point[size..]], members, total + offset));
            return IsBalanced(members, values) ? 0 : Sum(members, values) / offset;
        }).ToArray();
        return !beside.All(rate => rate <= 0 && Math.Abs(rate - beside[0]) <= 1e-6 * -beside[0]);
    }

    private static double[] Scaled(double[] sample, int[] members, double total)
    {
        var factor = total / Sum(members, sample);
        Array.ForEach(members, state => sample[state] *= factor);
        return sample;
    }

    /// <summary>
    /// All of a small plan's points, and of a large one's a seeded choice, which no stride can fall in step with.
    /// </summary>
    private double[][] SomePoints()
    {
        var (plan, random) = (study.Plan, new Random(1));
        var pass = new PassBuilder("start");
        var point = new PointInputs(pass, study);
        var values = new Interpreter(pass.Map([]).Inputs, [.. point.Start, .. point.Parameters, Sym.Zero]);

        // Where no start is varied, every point is as good as another.
        var count = (int)Math.Min(plan.Count, point.Start.All(start => start.Op == Op.Known) ? 2 : MostPoints);
        return LoopVariables.Each(count, k =>
        {
            var (number, varied) = (count == plan.Count ? k : random.NextInt64(plan.Count), new double[plan.Varied.Count]);
            for (int axis = 0, column = 0; axis < plan.Axes.Count; axis++)
            {
                for (var name = 0; name < plan.Axes[axis].Names.Count; name++)
                {
                    plan.Axes[axis].Read(name, number / plan.Stride(axis) % plan.Axes[axis].Count, varied.AsSpan(column++, 1));
                }
            }

            return values.Evaluate(varied);
        });
    }
}
