using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>The columns of <see cref="PeakFinder"/>, each for the states and then the observed expressions.</summary>
internal sealed class PeakFields(int count)
{
    /// <summary>1 where the loop is to pause at each peak.</summary>
    public Field Listening { get; } = Field.Scratch();

    /// <summary>1 if the last step held a maximum, -1 a minimum, and otherwise 0.</summary>
    public Field[] Kind { get; } = Field.Scratch(count);

    public Field[] Value { get; } = Field.Scratch(count);

    public Field[] LastSlope { get; } = Field.Scratch(count);
}

/// <summary>
/// Pauses after each step in which some quantity has a local extremum. Slopes are compared from the end of one step to
/// the end of the next, so a kink counts too, and so does an event's jump. In a map every generation counts: as a
/// maximum if it is above the last, and otherwise as a minimum.
/// </summary>
internal sealed class PeakFinder : IStepObserver
{
    /// <summary>
    /// In tolerances. A smaller change over a step may be the solver's error, and its sign means nothing.
    /// </summary>
    private const double LeastChange = 10;

    /// <summary>As a share of the time. A step this short is not halved to separate two extrema.</summary>
    private const double ShortestRetry = 1e-7;

    private readonly IntegrationLoop loop;
    private readonly List<(LoopVariable Variable, Sym Next)> updates = [];

    public PeakFinder(IntegrationLoop loop, Statistics statistics, PeakFields fields)
    {
        this.loop = loop;
        var pass = loop.Pass;
        var isMap = loop.Transform.System.IsMap;
        var extremes = statistics.Extremes;
        var count = extremes.Length;

        var before = isMap ? Quantities(loop.Time, loop.Start) : Quantities(loop.EndTime, loop.Trial.End);
        var after = Quantities(loop.EndTime, loop.Landing);
        var jumps = Each(count, i => Select(isMap | Sum(loop.Events.Counts) > 0, after[i] - before[i], 0));
        var slopes = pass.Keep(fields.LastSlope);
        var atEnd = Each(count, i => Select(Equal(extremes[i].EndSlope, 0), slopes[i], extremes[i].EndSlope));
        var within = Each(count, i => isMap ? Sym.Zero : Turn(slopes[i], atEnd[i]));
        var atJump = Each(count, i => isMap ? Turn(jumps[i], -jumps[i]) : Turn(atEnd[i], jumps[i]));

        // A step can show one extremum of each quantity. One that has another at a jump on either end is halved.
        Cond HoldsTwo(int i)
        {
            var startSlope = extremes[i].StartSlope;
            var noise = i < loop.Start.Length ? 1 / loop.Weights[i] : loop.Options.Rtol * Abs(extremes[i].Highest);
            var alsoAtStart = startSlope * extremes[i].EndSlope < 0 & slopes[i] * startSlope < 0;
            var alsoAtEnd = !Equal(within[i] * atJump[i], 0);
            return Abs(startSlope) > LeastChange * noise & (alsoAtStart | alsoAtEnd);
        }

        var isListening = pass.Is(fields.Listening);
        var mayRetry = loop.Options.FixedStep is null && (loop.Events.HasAny || !loop.Cut.IsConstant);
        var retries = mayRetry & isListening & Cond.Any(Each(count, HoldsTwo)) & loop.Size > ShortestRetry * loop.Time;
        RetryShare = Select(retries, 0.5 * loop.Cut, 1);
        PausesAfter = isListening & Cond.Any(Each(count, i => !Equal(within[i], 0) | !Equal(atJump[i], 0)));

        for (var i = 0; i < count; i++)
        {
            var kind = pass.Keep(fields.Kind[i], 0);
            var value = pass.Carry(0);
            var isAtJump = !Equal(atJump[i], 0);
            var valueWithin = Select(within[i] > 0, extremes[i].Highest, extremes[i].Lowest);
            updates.Add((slopes[i], Select(Equal(jumps[i], 0), atEnd[i], jumps[i])));
            updates.Add((kind, Select(isAtJump, atJump[i], within[i])));
            updates.Add((value, Select(isAtJump, isMap ? after[i] : before[i], valueWithin)));
            WritePeak(fields, i, kind, value);
        }
    }

    public Sym RetryShare { get; }

    public Cond PausesAfter { get; }

    public void Record(Cond good, Cond taken) => updates.ForEach(update => update.Variable.SetWhen(taken, update.Next));

    /// <summary>1 at a maximum, -1 at a minimum, and otherwise 0.</summary>
    private static Sym Turn(Sym slope, Sym nextSlope) =>
        (slope > 0 & nextSlope < 0).ToNumber() - (slope < 0 & nextSlope > 0).ToNumber();

    private Sym[] Quantities(Sym time, Sym[] coordinates) =>
        [.. coordinates, .. loop.Transform.Evaluate(loop.Observed, time, coordinates)];

    private void WritePeak(PeakFields fields, int quantity, Sym kind, Sym value)
    {
        var isState = quantity < loop.Start.Length;
        loop.Pass.Write(fields.Value[quantity], isState ? loop.Transform.State(quantity, value) : value);

        // With a negative unit, a maximum of the coordinate is a minimum of the state.
        if (isState && loop.Transform.IsLogarithmic[quantity])
        {
            loop.Pass.Write(fields.Kind[quantity], Select(loop.Transform.State(quantity, 0) < 0, -kind, kind));
        }
    }
}
