using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>The end of a branch, within a step or just past it.</summary>
/// <param name="Reason">Why.</param>
/// <param name="Last">The last point of the step that belongs to the branch.</param>
/// <param name="Limit">What the branch then runs into, where its own equations are singular.</param>
internal sealed record BranchEnd(Ending Reason, CurvePoint Last, Solution? Limit = null);

/// <summary>
/// The test functions of one kind of curve: functions of a solution that change sign at a bifurcation, and the tests
/// for the curve's end. An instance watches one curve in one direction. This class has the ends that any curve can
/// have: a species is lost, or a state grows without bound.
/// </summary>
internal abstract class TestFunctions
{
    /// <summary>
    /// A falling species is taken to be on its way out below this fraction of its peak on the branch.
    /// </summary>
    private const double FadingFraction = 1e-5;

    /// <summary>
    /// It is lost only if a straight line reaches 0 within so many more steps, which a long tail does not.
    /// </summary>
    private const double MostStepsToLoss = 100;

    /// <summary>That line may change the parameter by this much, so little that it is as good as the curve.</summary>
    private const double MostParameterToLoss = 1e-8;

    /// <summary>Species that fall below this fraction on that line vanish together, as the stages of one do.</summary>
    private const double LostTogetherFraction = 0.75;

    /// <summary>On a vertical asymptote, a step changes the parameters by less than this.</summary>
    private const double AsymptoteParameterChange = 1e-7;

    /// <summary>A state there is this many times its first size, which tells the asymptote from a fold.</summary>
    private const double AsymptoteSize = 1e5;

    /// <summary>
    /// That state still grows by this factor in a step, which tells it from one that is merely large.
    /// </summary>
    private const double AsymptoteGrowth = 1.05;

    private double[]? peaks;
    private double[]? firstSizes;

    /// <summary>The bifurcations between the points of a step, which are in order.</summary>
    public abstract IEnumerable<CurvePoint> FindBifurcations(ContinuationStep step, List<CurvePoint> points);

    /// <summary>May add to what a vertex's solution says. It is called for each in turn, before it is kept.</summary>
    public virtual void Annotate(CurvePoint point)
    {
    }

    /// <summary>Null if the branch goes on. It is called for each step in turn.</summary>
    public virtual BranchEnd? FindEnd(ContinuationStep step)
    {
        var slice = step.Curve.Slice;
        var before = step.From.Solution;
        var now = step.To.Solution;
        var parameterChange = now.ParameterDistance(before);
        peaks ??= [.. before.Maximum];
        firstSizes ??= [.. slice.TypicalSizes.Select((typical, i) => Math.Max(typical, Math.Abs(before.Maximum[i])))];

        var stepsToLoss = double.PositiveInfinity;
        for (var i = 0; i < slice.Model.Size; i++)
        {
            var was = before.Maximum[i];
            var size = now.Maximum[i];
            peaks[i] = Math.Max(peaks[i], size);
            if (slice.Model.IsSpecies[i] && size < was && size < FadingFraction * peaks[i])
            {
                stepsToLoss = Math.Min(stepsToLoss, size / (was - size));
            }

            if (parameterChange < AsymptoteParameterChange
                && Math.Abs(size) > AsymptoteSize * firstSizes[i]
                && Math.Abs(size) > AsymptoteGrowth * Math.Abs(was))
            {
                return new(Ending.Unbounded, step.To);
            }
        }

        var isLost = stepsToLoss < MostStepsToLoss && stepsToLoss * parameterChange < MostParameterToLoss;
        return isLost ? new(Ending.SpeciesLost, step.To, ExtrapolateToLoss(slice, before, now, stepsToLoss)) : null;
    }

    /// <summary>Goes on in a straight line until the first species is 0, and takes out all that go with it.</summary>
    private static Solution ExtrapolateToLoss(ParameterSlice slice, Solution before, Solution now, double steps)
    {
        double[] Ahead(double[] was, double[] value) => value.Plus(value.Minus(was), steps);

        var states = slice.Model.Size;
        var maximum = Ahead(before.Maximum, now.Maximum);
        bool IsLost(int i) => slice.Model.IsSpecies[i] && maximum[i] < LostTogetherFraction * now.Maximum[i];
        var members = now.Face & ~StateSet.Where(states, IsLost);

        double[] WithoutLost(double[] values) =>
            [.. values.Select((value, i) => i < states && !StateSet.Has(members, i) ? 0 : value)];
        return now with
        {
            Parameters = [.. Ahead(before.Parameters, now.Parameters).Select(value => Math.Clamp(value, 0, 1))],
            Face = members,
            Values = WithoutLost(Ahead(before.Values, now.Values)),
            Minimum = WithoutLost(Ahead(before.Minimum, now.Minimum)),
            Maximum = WithoutLost(maximum),
            Mean = WithoutLost(Ahead(before.Mean, now.Mean)),
            IsAtStudyValue = false,
            IsOnGrid = false,
        };
    }
}
