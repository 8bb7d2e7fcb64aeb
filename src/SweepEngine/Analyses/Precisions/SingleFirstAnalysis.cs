using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Precisions;

/// <summary>Computes every point in single precision, and again in double each one that leaves any value null.</summary>
/// <param name="inSingle">Fails every point that it doubts, and gives each point the same number of rows.</param>
/// <param name="inDouble">The same analysis, as the study would have it without <c>precision</c>.</param>
internal sealed class SingleFirstAnalysis(IAnalysis inSingle, IAnalysis inDouble) : IAnalysis
{
    public IReadOnlyList<ResultTable> Tables => inDouble.Tables;

    public IEnumerable<Pass> Passes => inSingle.Passes.Concat(inDouble.Passes);

    public IEnumerable<string> Notes => inDouble.Notes;

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        var results = inSingle.Run(batch, runner);
        var doubtful = Doubtful(batch, results);
        if (doubtful.Length == 0)
        {
            return results;
        }

        foreach (var (table, rows, better) in Tables.Zip(results, inDouble.Run(batch.Pick(doubtful), runner)))
        {
            var length = table.RowsPerPoint;
            foreach (var (column, replacements) in rows.Columns.Zip(better.Columns))
            {
                for (var i = 0; i < doubtful.Length; i++)
                {
                    replacements.AsSpan(i * length, length).CopyTo(column.AsSpan(doubtful[i] * length));
                }
            }
        }

        return results;
    }

    private int[] Doubtful(PointBatch batch, ResultRows[] results)
    {
        var isDoubtful = new bool[batch.Count];
        foreach (var column in batch.Columns)
        {
            for (var row = 0; row < batch.Count; row++)
            {
                isDoubtful[row] |= !SinglePrecision.Holds(column[row]);
            }
        }

        foreach (var (table, rows) in Tables.Zip(results))
        {
            foreach (var column in rows.Columns)
            {
                for (var row = 0; row < rows.Count; row++)
                {
                    if (double.IsNaN(column[row]))
                    {
                        isDoubtful[row / table.RowsPerPoint] = true;
                    }
                }
            }
        }

        return [.. Enumerable.Range(0, batch.Count).Where(row => isDoubtful[row])];
    }
}
