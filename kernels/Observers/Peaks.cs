using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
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
/// Pauses after each step in which some quantity turns. Slopes are compared from end to end, so a kink counts too.
/// </summary>
internal sealed class Peaks : IStepObserver
{
    private readonly List<(LoopVariable Variable, Sym Next)> updates = [];

    public Peaks(IntegrationLoop loop, Statistics statistics, PeakFields fields)
    {
        var pass = loop.Pass;
        var turns = Cond.False;
        for (var i = 0; i < statistics.Courses.Length; i++)
        {
            var course = statistics.Courses[i];
            LoopVariable slope = pass.Keep(fields.LastSlope[i]), kind = pass.Keep(fields.Kind[i], 0), value = pass.Carry(0);
            Cond crest = slope.Value > 0 & course.EndSlope < 0, trough = slope.Value < 0 & course.EndSlope > 0;
            updates.Add((slope, Select(Equal(course.EndSlope, 0), slope, course.EndSlope)));
            updates.Add((kind, crest.ToNumber() - trough.ToNumber()));
            updates.Add((value, Select(crest, course.Highest, course.Lowest)));
            turns |= crest | trough;

            var isState = i < loop.Start.Length;
            pass.Write(fields.Value[i], isState ? loop.Chart.State(i, value) : value);
            if (isState && loop.Chart.IsLogarithmic[i])
            {
                pass.Write(fields.Kind[i], Select(loop.Chart.State(i, 0) < 0, -kind.Value, kind));
            }
        }

        PausesAfter = turns & pass.Read(fields.Listening) > 0;
    }

    public Cond PausesAfter { get; }

    public void Record(Cond good, Cond taken) => updates.ForEach(update => update.Variable.SetWhen(taken, update.Next));
}
