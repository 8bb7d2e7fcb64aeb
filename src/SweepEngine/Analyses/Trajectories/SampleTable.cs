using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>Gathers the rows of <c>samples</c> in a sheet of their own. Those after a point's failure stay null.</summary>
internal sealed class SampleTable
{
    private readonly double[] times;
    private readonly Field[] values;
    private readonly Field time = new();
    private readonly Field place = new();
    private readonly SheetPass report;

    public SampleTable(IReadOnlyList<double> times, Field[] values)
    {
        (this.times, this.values) = ([.. times], values);
        var pass = new SheetPassBuilder("samples");
        pass.Write(values, Array.ConvertAll(pass.Read(values), StudyColumns.FiniteOrNull));
        report = pass.Map();
    }

    public IEnumerable<Pass> Passes => [report.Pass];

    public Sheet Begin(Sheet points)
    {
        var table = new Sheet(points.Runner, points.Count * times.Length, Field.Point(0));
        table.Repeat(time, times);
        table.All.Fill(values, double.NaN);
        return table;
    }

    public void Record(Sheet table, int sample, RowSet points)
    {
        points.Sheet.Number(place, new Numbering(First: sample, Step: times.Length));
        points.Scatter(table, place, values, values);
    }

    public ResultRows Finish(Sheet table)
    {
        report.Run(table.All);
        var owners = LoopVariables.Each(table.Count, row => row / times.Length);
        return new ResultRows(table.Count, table.All.Download([time, .. values]), owners);
    }
}
