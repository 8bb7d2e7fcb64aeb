using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>The columns of <see cref="Peaks"/>, each for the states and then the observed expressions.</summary>
internal sealed class PeakFields(int count)
{
    /// <summary>1 where the loop is to pause at each peak.</summary>
    public Field Listening { get; } = new();

    /// <summary>1 if the last step held a maximum, -1 a minimum, and otherwise 0.</summary>
    public Field[] Kind { get; } = Field.Many(count);

    public Field[] Value { get; } = Field.Many(count);

    public Field[] LastSlope { get; } = Field.Many(count);
}

/// <summary>
/// Pauses after each step in which some quantity turns. Slopes are compared from end to end, so a kink counts too, and so
/// does an event's jump. In a map every generation counts: as a maximum if it is above the last, and otherwise a minimum.
/// </summary>
internal sealed class Peaks : IStepObserver
{
    private readonly List<(LoopVariable Variable, Sym Next)> updates = [];

    public Peaks(IntegrationLoop loop, Statistics statistics, PeakFields fields)
    {
        var (pass, isMap, count) = (loop.Pass, loop.Transform.System.IsMap, statistics.Courses.Length);
        Sym[] At(Sym time, Sym[] coordinates) => [.. coordinates, .. loop.Transform.Evaluate(loop.Observed, time, coordinates)];
        var before = isMap ? At(loop.Time, loop.Start) : At(loop.EndTime, loop.Trial.End);
        var after = At(loop.EndTime, loop.Landing);
        var jumps = Each(count, i => Select(isMap | Sum(loop.Events.Counts) > 0, after[i] - before[i], 0));
        var slopes = pass.Keep(fields.LastSlope);
        var atEnd = Each(count, i => Select(Equal(statistics.Courses[i].EndSlope, 0), slopes[i], statistics.Courses[i].EndSlope));
        Sym[] within = Each(count, i => isMap ? 0 : Turn(slopes[i], atEnd[i]));
        Sym[] atJump = Each(count, i => Turn(isMap ? jumps[i] : atEnd[i], isMap ? -jumps[i] : jumps[i]));

        // A step shows one turn of each quantity, so one with a turn inside and another at a jump on either end is shortened.
        var isListening = pass.Read(fields.Listening) > 0;
        Cond HoldsTwo(Course course, int i)
        {
            var noise = i < loop.Start.Length ? 1 / loop.Weights[i] : loop.Options.Rtol * Abs(course.Highest);
            var turnsInside = course.StartSlope * course.EndSlope < 0 & slopes[i] * course.StartSlope < 0;
            return Abs(course.StartSlope) > 10 * noise & (turnsInside | !Equal(within[i] * atJump[i], 0));
        }

        var holdsTwo = Cond.Any(statistics.Courses.Select(HoldsTwo));
        var mayShorten = loop.Options.FixedStep is null && (loop.Events.HasAny || !loop.Cut.IsConstant);
        Share = Select(mayShorten & isListening & holdsTwo & loop.Size > 1e-7 * loop.Time, 0.5 * loop.Cut, 1);
        PausesAfter = isListening & Cond.Any(Each(count, i => !Equal(within[i], 0) | !Equal(atJump[i], 0)));
        for (var i = 0; i < count; i++)
        {
            var course = statistics.Courses[i];
            LoopVariable kind = pass.Keep(fields.Kind[i], 0), value = pass.Carry(0);
            var showsJump = !Equal(atJump[i], 0);
            updates.Add((slopes[i], Select(Equal(jumps[i], 0), atEnd[i], jumps[i])));
            updates.Add((kind, Select(showsJump, atJump[i], within[i])));
            updates.Add(
                (value, Select(showsJump, isMap ? after[i] : before[i], Select(within[i] > 0, course.Highest, course.Lowest))));

            var isState = i < loop.Start.Length;
            pass.Write(fields.Value[i], isState ? loop.Transform.State(i, value) : value);
            if (isState && loop.Transform.IsLogarithmic[i])
            {
                pass.Write(fields.Kind[i], Select(loop.Transform.State(i, 0) < 0, -kind.Value, kind));
            }
        }
    }

    public Sym Share { get; }

    public Cond PausesAfter { get; }

    public void Record(Cond good, Cond taken) => updates.ForEach(update => update.Variable.SetWhen(taken, update.Next));

    /// <summary>1 at a maximum, -1 at a minimum, and otherwise 0.</summary>
    private static Sym Turn(Sym slope, Sym nextSlope) =>
        (slope > 0 & nextSlope < 0).ToNumber() - (slope < 0 & nextSlope > 0).ToNumber();
}
