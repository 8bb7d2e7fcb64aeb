using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>
/// Gathers the rows of <c>samples</c> in a sheet of their own. Those after a point's failure stay null.
/// </summary>
internal sealed class SampleTable
{
    private readonly double[] times;
    private readonly Field place = new();
    private readonly SheetPass report;

    public SampleTable(StudyDefinition study, IReadOnlyList<double> times)
    {
        this.times = [.. times];
        Table = new ResultTable("samples", [new("t"), .. study.Columns("t")], times.Count);
        Values = Table.Fields[1..];
        var pass = new SheetPassBuilder("samples");
        pass.Write(Values, Array.ConvertAll(pass.Read(Values), StudyColumns.FiniteOrNull));
        report = pass.Map();
    }

    public ResultTable Table { get; }

    /// <summary>The states and observed expressions. On the sheet of points, they hold the latest sample.</summary>
    public Field[] Values { get; }

    public Pass Pass => report.Pass;

    /// <summary>A new sheet with a row for each sample of each point.</summary>
    public Sheet Begin(Sheet points)
    {
        var table = new Sheet(points.Runner, points.Count * times.Length, Field.Point(0));
        table.Repeat(Table["t"], times);
        table.All.Fill(Values, double.NaN);
        return table;
    }

    /// <summary>Takes the latest sample of some points as the one with this number.</summary>
    public void Record(Sheet table, int sample, RowSet points)
    {
        points.Sheet.Number(place, new Numbering(First: sample, Step: times.Length));
        points.Scatter(table, place, Values, Values);
    }

    public TableRows Finish(Sheet table)
    {
        report.Run(table.All);
        return new TableRows(table.All);
    }
}
