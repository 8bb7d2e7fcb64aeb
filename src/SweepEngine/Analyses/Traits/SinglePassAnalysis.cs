using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;

namespace SweepEngine.Analyses.Traits;

/// <summary>An analysis whose <c>points</c> table is the output of one pass over the point's inputs.</summary>
internal abstract class SinglePassAnalysis : IAnalysis
{
    private readonly Lazy<Pass> pass;
    private readonly Field[] results;

    protected SinglePassAnalysis(IEnumerable<string> columns)
    {
        Tables = [new ResultTable(ResultTable.Points, [PointStatus.Column, .. columns.Select(name => new ResultColumn(name))])];
        results = Field.Many(Tables[0].Columns.Count);
        pass = new Lazy<Pass>(Build);
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => [pass.Value];

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        using var sheet = new Sheet(runner, batch.Count, batch.Columns);
        sheet.All.Run(pass.Value, sheet.Point, results);
        return [new ResultRows(batch.Count, sheet.All.Download(results))];
    }

    protected abstract Pass Build();
}
