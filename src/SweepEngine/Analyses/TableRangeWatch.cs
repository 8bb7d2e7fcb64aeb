using SweepEngine.Analyses.Results;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses;

/// <summary>
/// Notes where the states take a function from <c>[tables]</c> beyond its rows. A trajectory is watched in every step.
/// In the long run only the answer matters, so there it is a stage that looks at the states' columns.
/// </summary>
internal sealed class TableRangeWatch : IStage
{
    /// <summary>The columns that hold a state at an equilibrium, or bound it on an attractor.</summary>
    private static readonly string[] Suffixes = ["eq", "min", "max"];

    private readonly StudyDefinition study;
    private readonly List<End> ends;
    private readonly LazyPass? atAnswer;

    /// <param name="study">The study.</param>
    /// <param name="points">For a stage: the columns so far.</param>
    public TableRangeWatch(StudyDefinition study, ResultTable? points = null)
    {
        this.study = study;
        var tables = TableUse.In(study).Where(use => use.FollowsStates).GroupBy(use => use.Name);
        ends = [.. tables.SelectMany(uses => new End[] { new([.. uses], true), new([.. uses], false) })];
        atAnswer = points is null ? null : new LazyPass(() => BuildAtAnswer(points));
    }

    public IReadOnlyList<ResultColumn> Columns => [];

    public IEnumerable<Pass> Passes => atAnswer is null ? [] : [atAnswer.Pass];

    public IEnumerable<string> Notes => ends.Where(end => end.WasPassed).Select(end =>
        $"{end.Uses[0].Coverage}, but at some points the states take it {(end.IsFirst ? "below" : "above")} that. "
        + $"{TableUse.Consequence(end.IsFirst)} Add rows if it should go on rising or falling.");

    public static bool IsNeeded(StudyDefinition study) => TableUse.In(study).Exists(use => use.FollowsStates);

    public IStepObserver Observer(IntegrationLoop loop, PointInputs point) => new Watcher(loop, point, ends);

    public void Run(Answer answer)
    {
        atAnswer!.Run(answer.Points.All);
        Review(answer.Points.All);
    }

    /// <summary>Gathers the <see cref="Notes"/> from points that are solved.</summary>
    public void Review(RowSet points)
    {
        foreach (var end in ends.Where(end => !end.WasPassed))
        {
            using var beyond = points.Where(end.IsPassed);
            if (beyond.Count > 0)
            {
                end.WasPassed = true;
            }
        }
    }

    private SheetPass BuildAtAnswer(ResultTable points)
    {
        var builder = new PassBuilder("table_ranges");
        var point = new PointInputs(builder, study);
        var pass = new SheetPassBuilder(builder);
        var model = study.Model;
        var places =
            from suffix in Suffixes
            where points.Columns.Any(column => column.Name == $"{model.States[0].Name}_{suffix}")
            select Array.ConvertAll(model.States, state => pass.Read(points[$"{state.Name}_{suffix}"]));
        foreach (var end in ends)
        {
            // What an event reads cannot be told from the extremes.
            var test = point.Bind([Cond.Any(end.Uses.Where(use => use.Event is null).Select(end.IsPassedBy)).Node]);
            Cond At(Sym[] states) => new(Graph.Substitute(test, [model.Time, .. model.States], [0, .. states])[0]);
            pass.Write(end.IsPassed, Cond.Any(places.Select(At)));
        }

        return pass.Map();
    }

    /// <summary>The first or the last row of one table.</summary>
    private sealed record End(TableUse[] Uses, bool IsFirst)
    {
        public Field IsPassed { get; } = Field.Zeroed();

        /// <summary>By any point so far. Threads only ever set it.</summary>
        public bool WasPassed { get; set; }

        public Cond IsPassedBy(TableUse use) => IsFirst ? use.Argument < use.Lowest : use.Argument > use.Highest;
    }

    private sealed class Watcher(IntegrationLoop loop, PointInputs point, List<End> ends) : IStepObserver
    {
        public void Record(Cond good, Cond taken)
        {
            foreach (var end in ends)
            {
                var passes = Cond.Any(end.Uses.Select(use => InStep(use, point.Bind([end.IsPassedBy(use).Node]))));
                loop.Pass.Keep(end.IsPassed).SetWhen(taken & passes, 1);
            }
        }

        private Cond InStep(TableUse use, Sym[] test)
        {
            Cond At(Sym time, Sym[] coordinates) => new(loop.Transform.Exactly(test, time, coordinates)[0]);
            if (use.Event is { } index)
            {
                return loop.Events.Counts[index] > 0 & At(loop.EndTime, loop.Trial.End);
            }

            // A map reads its table only where a generation starts.
            var shares = loop.Transform.System.IsMap ? [] : Lobatto.Nodes[1..];
            var later = shares.Select(share => At(loop.Time + share * loop.Size, loop.At(share)));
            return At(loop.Time, loop.Start) | Cond.Any(later);
        }
    }
}
