using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Traits;

/// <summary>An analysis whose <c>points</c> table is the output of one pass over the point's inputs.</summary>
internal abstract class SinglePassAnalysis : StagedAnalysis
{
    private readonly Lazy<Pass> pass;
    private readonly Field[] results;

    /// <param name="columns">The names of those after <c>status</c>.</param>
    protected SinglePassAnalysis(IEnumerable<string> columns)
    {
        var values = columns.Select(name => new ResultColumn(name));
        Tables = [new ResultTable(ResultTable.Points, [PointStatus.Column, .. values])];
        results = Tables[0].Fields;
        pass = new Lazy<Pass>(Build);
    }

    protected override IEnumerable<Pass> OwnPasses => [pass.Value];

    protected override Answer Solve(Sheet points)
    {
        points.All.Run(pass.Value, points.Point, results);
        return new Answer(points);
    }

    /// <summary>A pass whose outputs are the status and then the columns.</summary>
    protected abstract Pass Build();
}
