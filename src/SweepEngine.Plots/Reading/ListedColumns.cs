using SweepEngine.Plots.Drawing;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Reading;

/// <summary>The columns of <c>points</c> that a report offers: all of them, unless they are many.</summary>
internal sealed class ListedColumns
{
    /// <summary>A longer menu is of no use, and each column takes room from the points.</summary>
    private const int MostColumns = 500;

    /// <summary>Of more columns than that, those of so many elements of each indexed name are kept.</summary>
    private const int ElementsKept = 6;

    private readonly HashSet<string> hidden = [];
    private readonly int count;

    public ListedColumns(PlotSource source)
    {
        var study = source.Study;
        var sampled = (PlotAxes.Scattered(study.Plan)?.Names ?? []).ToHashSet();
        bool IsOffered(StoredColumn column) =>
            column.Axis is { } axis ? sampled.Contains(axis) : column.Name != "point";
        var offered = source.Run.Points.Columns.Where(IsOffered).ToList();
        count = offered.Count;
        if (count > MostColumns)
        {
            hidden.UnionWith(study.Families.Values.SelectMany(family => family.Elements.Skip(ElementsKept)));

            // Observed expressions follow the states, and would be crowded out by thousands of plain ones.
            var states = study.Model.States.Select(state => state.Name!).Where(Includes).ToList();
            hidden.UnionWith(states.Skip(MostColumns / ElementsKept));
        }

        // A result is named after its variable, with a suffix such as "_mean".
        static string Variable(string name) => name[..Math.Max(0, name.LastIndexOf('_'))];
        Columns = [.. offered.Where(column => Includes(column.Axis ?? Variable(column.Wanted))).Take(MostColumns)];
    }

    public IReadOnlyList<StoredColumn> Columns { get; }

    /// <summary>Says what is left out, if anything is.</summary>
    public string[] Notes => Columns.Count == count
        ? []
        : [$"The chart offers {Columns.Count} of the {Numerals.Count(count)} columns. The table `points` has all."];

    /// <summary>Whether a state, a parameter or an expression is worth listing.</summary>
    public bool Includes(string name) => !hidden.Contains(name);
}
