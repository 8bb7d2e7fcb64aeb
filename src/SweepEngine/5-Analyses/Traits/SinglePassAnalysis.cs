using SweepEngine.Kernels.Passes;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Traits;

/// <summary>An analysis whose <c>points</c> table is the output of one pass over the point's inputs.</summary>
internal abstract class SinglePassAnalysis : IAnalysis
{
    private readonly Lazy<Pass> pass;

    protected SinglePassAnalysis(IEnumerable<string> columns)
    {
        Tables = [new ResultTable(ResultTable.Points, [PointStatus.Column, .. columns.Select(name => new ResultColumn(name))])];
        pass = new Lazy<Pass>(Build);
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => [pass.Value];

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        double[][] columns = [.. Tables[0].Columns.Select(_ => GC.AllocateUninitializedArray<double>(batch.Count))];
        runner.Run(pass.Value, [.. batch.Columns.Select(column => (Feed)column)], columns, Rows.First(batch.Count));
        return [new ResultRows(batch.Count, columns)];
    }

    protected static Sym FiniteOrNull(Sym value) => SymMath.Select(SymMath.IsFinite(value), value, double.NaN);

    protected abstract Pass Build();
}
