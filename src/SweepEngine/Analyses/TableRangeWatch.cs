using SweepEngine.Analyses.Results;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses;

/// <summary>
/// Notes where the states take a curve through data beyond its rows. A trajectory is watched in every step. In the long
/// run only the answer matters: an attractor is watched while it is measured, and a stage looks at the states' columns.
/// </summary>
internal sealed class TableRangeWatch : IStage
{
    private static readonly string[] Suffixes = ["eq", "min", "max"];

    private readonly StudyDefinition study;
    private readonly List<End> ends;

    /// <summary>For each result table, or null if it holds no states.</summary>
    private readonly LazyPass?[] atAnswer;

    /// <param name="study">The study.</param>
    /// <param name="results">For a stage: the tables so far.</param>
    public TableRangeWatch(StudyDefinition study, IReadOnlyList<ResultTable>? results = null)
    {
        this.study = study;
        var tables = TableUse.In(study).Where(use => use.FollowsStates).GroupBy(use => use.Coverage);
        ends = [.. tables.SelectMany(uses => new End[] { new([.. uses], true), new([.. uses], false) })];
        LazyPass? For(ResultTable table) => StatesIn(table) is [] ? null : new LazyPass(() => BuildAtAnswer(table));
        atAnswer = [.. (results ?? []).Select(For)];
    }

    public IReadOnlyList<ResultColumn> Columns => [];

    public IEnumerable<Pass> Passes => atAnswer.OfType<LazyPass>().Select(pass => pass.Pass);

    public IEnumerable<string> Notes => ends.Where(end => end.WasPassed).Select(end =>
        $"{end.Uses[0].Coverage}, but at some points the states take it {(end.IsFirst ? "below" : "above")} that. "
        + $"{end.Uses[0].Consequence(end.IsFirst)} Add rows if it should go on rising or falling.");

    public static bool IsNeeded(StudyDefinition study) => TableUse.In(study).Exists(use => use.FollowsStates);

    public IStepObserver Observer(IntegrationLoop loop, PointInputs point) => new Watcher(loop, point, ends);

    public void Run(Answer answer)
    {
        RowSet[] rows = [answer.Points.All, .. answer.Further.Select(table => table.Rows)];
        for (var table = 0; table < rows.Length; table++)
        {
            if (atAnswer[table] is { } pass)
            {
                pass.Run(rows[table]);
                Review(rows[table]);
            }
        }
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

    /// <summary>The sets of columns that hold the states at an equilibrium, or bound them on an attractor.</summary>
    private Field[][] StatesIn(ResultTable table) =>
    [
        .. from suffix in Suffixes
        where table.Columns.Any(column => column.Name == $"{study.Model.States[0].Name}_{suffix}")
        select Array.ConvertAll(study.Model.States, state => table[$"{state.Name}_{suffix}"]),
    ];

    private SheetPass BuildAtAnswer(ResultTable table)
    {
        var builder = new PassBuilder("table_ranges");
        var point = new PointInputs(builder, study);
        var pass = new SheetPassBuilder(builder);
        Sym[] variables = [study.Model.Time, .. study.Model.States];
        var places = Array.ConvertAll(StatesIn(table), pass.Read);

        // The extremes of several states are not reached together, and a running total has none.
        var isAtRest = !Cond.Any(places[0].Zip(places[^1], (least, greatest) => least < greatest));
        Cond IsPassed(End end, TableUse use)
        {
            var test = point.Bind([end.IsPassedBy(use).Node]);
            Cond At(Sym[] states) => new(Graph.Substitute(test, variables, [0, .. states])[0]);
            var readsOneState = Graph.Order([use.Argument]).Intersect(variables).Count() == 1;
            return (isAtRest | readsOneState) & Cond.Any(places.Select(At));
        }

        foreach (var end in ends)
        {
            // What an event reads cannot be told from the extremes.
            var outsideEvents = end.Uses.Where(use => use.Event is null);
            pass.Write(end.IsPassed, Cond.Any(outsideEvents.Select(use => IsPassed(end, use))));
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
