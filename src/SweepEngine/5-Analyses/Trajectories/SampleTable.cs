using SweepEngine.Kernels.Passes;
using SweepEngine.Results;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>One batch's rows of <c>samples</c>. Those after a point's failure stay null.</summary>
internal sealed class SampleTable
{
    private readonly int perPoint;

    public SampleTable(int points, IReadOnlyList<double> times, int quantities)
    {
        perPoint = times.Count;
        var count = points * perPoint;
        Rows = new ResultRows(count, LoopVariables.Each(1 + quantities, _ => new double[count]), new int[count]);
        Array.ForEach(Rows.Columns, column => Array.Fill(column, double.NaN));
        for (var row = 0; row < count; row++)
        {
            Rows.Owners![row] = row / perPoint;
            Rows.Columns[0][row] = times[row % perPoint];
        }
    }

    public ResultRows Rows { get; }

    public void Record(int sample, double[][] values, Rows points)
    {
        for (var i = 0; i < values.Length; i++)
        {
            foreach (var point in points)
            {
                var value = values[i][point];
                Rows.Columns[1 + i][point * perPoint + sample] = double.IsFinite(value) ? value : double.NaN;
            }
        }
    }
}
